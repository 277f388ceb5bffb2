// The benchmark's users differ only by a four-digit tag, so all their replies have one length.

export const USERS = 1000;
/** The user whose rows are made through the API, and then copied for the others. */
export const PROTOTYPE = 0;
export const EVERYONE = Array.from({ length: USERS }, (_, index) => index + 1);

const tag = (user: number): string => String(user).padStart(4, "0");

export const userId = (user: number): string => `7b1f0c52-93ad-4e68-b5d7-2c40e9a1${tag(user)}`;
export const username = (user: number): string => `user${tag(user)}`;
export const sessionId = (user: number): string => `Zk3vQp8LrT1xWc6HyN0b${tag(user)}`;
