export function required(name: string): string {
  const value = process.env[name];
  if (value === undefined)
    throw new Error(`${name} is not set; the peers are started by bench/run`);
  return value;
}
