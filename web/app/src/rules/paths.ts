export function addressOfRules(identityId: string): string {
  return `/rules/${encodeURIComponent(identityId)}`;
}
