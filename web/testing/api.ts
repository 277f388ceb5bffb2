/** Runs one operation and returns its data. Throws on any error, `userErrors` included. */
export type Api = <Data>(query: string, variables?: Record<string, unknown>) => Promise<Data>;

export function connect(origin: string, token: string): Api {
  return async <Data>(query: string, variables = {}) => {
    const response = await fetch(`${origin}/graphql`, {
      method: "POST",
      headers: { Authorization: `Bearer ${token}`, "Content-Type": "application/json" },
      body: JSON.stringify({ query, variables }),
    });
    const text = await response.text();
    const { data, errors } = JSON.parse(text) as {
      data?: Record<string, { userErrors?: unknown[] } | null>;
      errors?: unknown[];
    };
    if (!data || errors || Object.values(data).some((payload) => payload?.userErrors?.length)) {
      throw new Error(`${query}\nwas answered with ${response.status} ${text}`);
    }
    return data as Data;
  };
}
