import { File as FileIcon, X } from "lucide-react";
import type { ReactElement } from "react";
import { IconButton } from "./IconButton";
import { attempt } from "./Snackbar";

interface ListedFile {
  id: string;
  fileName: string;
  size: number;
}

interface Props<File> {
  files: File[];
  /** Asked at the click, since a link lasts only some minutes. */
  linkOf: (file: File) => Promise<string | undefined>;
  onRemove?: (file: File) => void;
}

function formatSize(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 1e6 ? `${Math.round(bytes / 1000)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** The gateway shows a picture in a new tab, and has any other file downloaded. */
export async function openLink(link: Promise<string | undefined>): Promise<void> {
  const href = await link;
  if (!href) throw new Error("This file is no longer there.");
  Object.assign(document.createElement("a"), { href, target: "_blank", rel: "noreferrer" }).click();
}

export function Files<File extends ListedFile>({ files, linkOf, onRemove }: Props<File>): ReactElement | null {
  if (!files.length) return null;
  return (
    <ul className="attachments" aria-label="Attachments">
      {files.map((file) => (
        <li key={file.id}>
          <button className="quiet" title="Download" onClick={() => attempt(openLink(linkOf(file)))}>
            <FileIcon /> <span>{file.fileName}</span> <small>{formatSize(file.size)}</small>
          </button>
          {onRemove && <IconButton icon={X} label={`Remove ${file.fileName}`} onClick={() => onRemove(file)} />}
        </li>
      ))}
    </ul>
  );
}
