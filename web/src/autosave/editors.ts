// Editors outlive their views, so that one whose save is failing goes on trying while another draft is open.

import { client, describe } from "../api/client";
import { graphql } from "../generated";
import type { OpenedFragment as Draft } from "../generated/graphql";
import { Editor, Rejected, type Save, type Work } from "./editor";

const SaveDraft = graphql(`
  mutation SaveDraft($id: ID!, $baseRevision: Int!, $input: DraftUpdateInput!) {
    draftUpdate(id: $id, baseRevision: $baseRevision, input: $input) {
      draft { ...Opened }
      userErrors { code message }
    }
  }
`);

const TIMEOUT_MS = 30_000;
const RESCUE_PREFIX = "postern.unsaved.";
const editors = new Map<string, Editor>();

function saver(id: string): Save {
  return async (baseRevision, input) => {
    // With one save at a time, a request that hangs would hold up all later ones.
    const timeout = new Promise<never>((_, fail) => {
      setTimeout(() => fail(new Error("The server did not answer.")), TIMEOUT_MS);
    });
    const { data, error } = await Promise.race([
      client.mutation(SaveDraft, { id, baseRevision, input }),
      timeout,
    ]);
    if (data) return data.draftUpdate;
    const message = error ? describe(error) : "The reply was empty.";
    const code = error?.graphQLErrors[0]?.extensions.code;
    throw code === "LIMIT_EXCEEDED" || code === "BAD_USER_INPUT" ? new Rejected(message) : new Error(message);
  };
}

export function editorFor(draft: Draft): Editor {
  let editor = editors.get(draft.id);
  if (!editor) {
    const rescued = sessionStorage.getItem(RESCUE_PREFIX + draft.id);
    editor = new Editor(draft, saver(draft.id), rescued ? (JSON.parse(rescued) as Work) : undefined);
    editors.set(draft.id, editor);
    sessionStorage.removeItem(RESCUE_PREFIX + draft.id);
  }
  return editor;
}

export function existingEditor(id: string): Editor | undefined {
  return editors.get(id);
}

/** False if any text could not be saved. */
export async function flushEditors(): Promise<boolean> {
  return (await Promise.all([...editors.values()].map((editor) => editor.flush()))).every(Boolean);
}

/** Leaves no text behind for the next person at this browser. */
export function closeEditors(): void {
  for (const editor of editors.values()) editor.discard();
  for (const key of Object.keys(sessionStorage)) {
    if (key.startsWith(RESCUE_PREFIX)) sessionStorage.removeItem(key);
  }
}

// A phone may end a hidden tab without any further event.
document.addEventListener("visibilitychange", () => {
  if (document.hidden) void flushEditors();
});

addEventListener("online", () => void flushEditors());

addEventListener("beforeunload", (event) => {
  if ([...editors.values()].some((editor) => editor.state.unsaved)) event.preventDefault();
  void flushEditors();
});

// Lets unsaved text survive a reload, and the trip to Keycloak after a session has ended.
addEventListener("pagehide", () => {
  for (const [id, editor] of editors) {
    if (editor.state.unsaved) sessionStorage.setItem(RESCUE_PREFIX + id, JSON.stringify(editor.work));
  }
});

// The browser kept this page alive, so its editors still hold that text.
addEventListener("pageshow", () => {
  for (const id of editors.keys()) sessionStorage.removeItem(RESCUE_PREFIX + id);
});
