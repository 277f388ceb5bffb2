import { File as FileIcon, X } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { formatSize } from "../i18n/format";
import { textsOf } from "../i18n/language";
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

/** The gateway shows a picture in a new tab, and has any other file downloaded. */
export async function openLink(link: Promise<string | undefined>): Promise<void> {
  const href = await link;
  if (!href) throw new Error(textsOf("ui")("files.gone"));
  Object.assign(document.createElement("a"), { href, target: "_blank", rel: "noreferrer" }).click();
}

export function Files<File extends ListedFile>({ files, linkOf, onRemove }: Props<File>): ReactElement | null {
  const { t } = useTranslation("ui");
  if (!files.length) return null;
  return (
    <ul className="attachments" aria-label={t("files.list")}>
      {files.map((file) => (
        <li key={file.id}>
          <button className="quiet" title={t("files.download")} onClick={() => attempt(openLink(linkOf(file)))}>
            <FileIcon /> <span>{file.fileName}</span> <small>{formatSize(file.size)}</small>
          </button>
          {onRemove && (
            <IconButton icon={X} label={t("files.remove", { name: file.fileName })} onClick={() => onRemove(file)} />
          )}
        </li>
      ))}
    </ul>
  );
}
