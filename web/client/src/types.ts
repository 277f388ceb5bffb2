export interface Participant {
  type: "FROM" | "TO" | "CC" | "BCC" | "REPLY_TO";
  /** As typed or pasted. The gateway splits off a name, and makes one participant of each person in a list. */
  address: string;
  label?: string | null;
  contactIds?: string[];
}

/** What a window's fields hold. */
export interface Content {
  identityId: string;
  alias: string | null;
  subject: string;
  /** HTML unless `bodyIsPlain`. It is not sanitised. */
  body: string;
  bodyIsPlain: boolean;
  /** Without FROM. */
  participants: Participant[];
}

export interface Attachment {
  id: string;
  fileName: string;
  contentType: string;
  size: number;
  /** Set for a picture that the HTML shows as `cid:<contentId>`. */
  contentId: string | null;
  /** Needs the token, and never expires. */
  url: string;
  /** Needs no token, and lasts 10 to 15 minutes. */
  link: string;
}

export interface UserError {
  code: string;
  /** In English. */
  message: string;
  /** Names this very message, for an app to translate. */
  reason: string;
  /** The values in the message. */
  values: Record<string, unknown>;
  field: string[] | null;
}

export type DraftStatus = "EDITING" | "SCHEDULED" | "SENDING" | "SENT" | "FAILED" | "UNCONFIRMED";

/** A draft as the gateway has it. */
export interface Draft extends Omit<Content, "identityId"> {
  id: string;
  revision: number;
  status: DraftStatus;
  identity: { id: string; identifier: string };
  inReplyTo: string | null;
  references: string[];
  attachments: Attachment[];
  uploadUrl: string;
  /** What would stop a send now. */
  problems: UserError[];
  sendAt: string | null;
  deliveries: {
    address: string;
    status: "PENDING" | "SENT" | "FAILED" | "CANCELLED" | "UNCONFIRMED";
    lastError: string | null;
  }[];
  sentCopyError: string | null;
}

/** One entry of the change feed. After `RESET`, load everything again. */
export interface Change {
  cursor: string;
  kind: "CREATED" | "UPDATED" | "DELETED" | "RESET";
  objectType: "USER" | "IDENTITY" | "DRAFT" | "NOTIFICATION" | "GROUPWARE_OBJECT";
  objectId: string;
  /** The object as it stands now, or null if it is gone. */
  node:
    | { __typename: "Draft"; id: string; revision: number; status: DraftStatus }
    | { __typename: "Notification"; id: string; title: string }
    | { __typename: "User" | "Identity" | "GroupwareObject"; id: string }
    | null;
}

/** How a watched mailbox stands. */
export interface InboxChange {
  /** Give it as `after` to go on from here. It covers all watched mailboxes. */
  cursor: string;
  /** The server has renumbered the mailbox, so arrivals may be missing. Load it again. */
  reset: boolean;
  mailbox: { id: string; totalCount: number; unreadCount: number; identity: { id: string } };
  /** Each new mail is in exactly one event. A burst takes several. */
  arrived: { id: string; subject: string; participants: Participant[] }[];
}
