import { session } from "../auth/session";

/** `fetch` with the bearer token. A refused token is renewed once. */
export async function fetchSignedIn(url: RequestInfo | URL, init: RequestInit = {}): Promise<Response> {
  function send(token: string): Promise<Response> {
    const headers = new Headers(init.headers);
    headers.set("Authorization", `Bearer ${token}`);
    return fetch(url, { ...init, headers });
  }
  const token = await session.token();
  const response = await send(token);
  return response.status === 401 ? send(await session.token(token)) : response;
}
