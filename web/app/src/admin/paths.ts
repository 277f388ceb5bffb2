/** Keycloak's ids are not always UUIDs. */
export function pathOfUser(id: string): string {
  return `/admin/users/${encodeURIComponent(id)}`;
}
