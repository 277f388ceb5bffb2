export { createClient, type Client, type ClientOptions } from "./client.js";
export type { Drafts } from "./drafts.js";
export type { Editor, EditorState, SaveStatus } from "./editor.js";
export { PosternError, SessionEnded } from "./errors.js";
export type { ChangeOptions, FeedStatus, Listeners, SubscribeOptions } from "./feeds.js";
export type { TokenSource } from "./http.js";
export type * from "./types.js";
export type { UploadOptions } from "./upload.js";
