import type { Attachment, Editor } from "postern-client";
import { useRef, useState } from "react";
import { messageOf } from "../ui/use-action";

interface Upload {
  name: string;
  fraction: number;
  stop: AbortController;
}

export interface Uploads {
  running: Upload[];
  failure?: string;
  /** With `onPicture`, the file is a picture for the text. */
  add: (file: File, onPicture?: (picture: Attachment) => void) => void;
}

export function useUploads(editor: Editor): Uploads {
  const [running, setRunning] = useState<Upload[]>([]);
  const [failure, setFailure] = useState<string>();
  // One after another, so that files keep their order.
  const queue = useRef(Promise.resolve());

  function add(file: File, onPicture?: (picture: Attachment) => void): void {
    const stop = new AbortController();
    const onProgress = (fraction: number): void =>
      setRunning((all) => all.map((one) => (one.stop === stop ? { ...one, fraction } : one)));
    setFailure(undefined);
    setRunning((all) => [...all, { name: file.name, fraction: 0, stop }]);
    queue.current = queue.current
      .then(() => editor.attach(file, { inline: Boolean(onPicture), onProgress, signal: stop.signal }))
      .then((attachment) => onPicture?.(attachment))
      .catch((error: unknown) => (stop.signal.aborted ? undefined : setFailure(`${file.name}: ${messageOf(error)}`)))
      .finally(() => setRunning((all) => all.filter((one) => one.stop !== stop)));
  }
  return { running, failure, add };
}
