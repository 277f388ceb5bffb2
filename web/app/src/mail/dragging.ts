// Dragging conversations from the list to a folder in the sidebar.

import { useState, type DragEvent, type HTMLAttributes } from "react";
import type { Folder } from "./folders";

/** Tells this page's own drag from one of a file, or from another tab. */
const TYPE = `application/x-conversations-${Math.random().toString(36).slice(2)}`;

let dragged: { accepts: (folder: Folder) => boolean; onDrop: (folder: Folder) => void } | undefined;

export function startDrag({ dataTransfer }: DragEvent, caption: string, what: NonNullable<typeof dragged>): void {
  dragged = what;
  dataTransfer.clearData();
  dataTransfer.setData(TYPE, caption);
  dataTransfer.effectAllowed = "move";
  // The picture of a whole row would hide the folders.
  const picture = Object.assign(document.createElement("div"), { className: "dragged", textContent: caption });
  document.body.append(picture);
  dataTransfer.setDragImage(picture, 0, 0);
  setTimeout(() => picture.remove());
}

/** The props of an element that stands for the folder. */
export function useDropZone(folder: Folder): HTMLAttributes<HTMLElement> & { "data-drop"?: boolean } {
  const [isOver, setOver] = useState(false);
  function claim(event: DragEvent): boolean {
    const isWelcome = event.dataTransfer.types.includes(TYPE) && Boolean(dragged?.accepts(folder));
    if (isWelcome) event.preventDefault();
    return isWelcome;
  }
  return {
    "data-drop": isOver || undefined,
    onDragEnter: claim,
    onDragOver: (event) => setOver(claim(event)),
    onDragLeave: () => setOver(false),
    onDrop(event) {
      setOver(false);
      if (claim(event)) dragged?.onDrop(folder);
    },
  };
}
