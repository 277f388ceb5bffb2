import {
  Bold,
  Image,
  Italic,
  Link,
  List,
  ListOrdered,
  Quote,
  RemoveFormatting,
  Underline,
  type LucideIcon,
} from "lucide-react";
import { useCallback, useSyncExternalStore, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import type Squire from "squire-rte";
import { textsOf } from "../i18n/language";
import { FileButton } from "../ui/FileButton";
import { IconButton } from "../ui/IconButton";
import { linkTarget } from "./link-target";

const t = textsOf("composer");

function link(squire: Squire): void {
  const typed = prompt(t("format.linkAddress"))?.trim();
  if (typed) squire.makeLink(linkTarget(typed));
}

type Tag = "B" | "I" | "U" | "UL" | "OL" | "BLOCKQUOTE" | "A";
type Command = (squire: Squire) => unknown;

const FORMATS: [tag: Tag, icon: LucideIcon, add: Command, remove: Command][] = [
  ["B", Bold, (squire) => squire.bold(), (squire) => squire.removeBold()],
  ["I", Italic, (squire) => squire.italic(), (squire) => squire.removeItalic()],
  ["U", Underline, (squire) => squire.underline(), (squire) => squire.removeUnderline()],
  ["UL", List, (squire) => squire.makeUnorderedList(), (squire) => squire.removeList()],
  ["OL", ListOrdered, (squire) => squire.makeOrderedList(), (squire) => squire.removeList()],
  ["BLOCKQUOTE", Quote, (squire) => squire.increaseQuoteLevel(), (squire) => squire.decreaseQuoteLevel()],
  ["A", Link, link, (squire) => squire.removeLink()],
];

export function FormatBar({
  squire,
  onPictures,
}: {
  squire: Squire;
  onPictures?: (files: File[]) => void;
}): ReactElement {
  const { t } = useTranslation("composer");
  const subscribe = useCallback(
    (listener: () => void) => {
      squire.addEventListener("pathChange", listener);
      return () => void squire.removeEventListener("pathChange", listener);
    },
    [squire],
  );
  const active = useSyncExternalStore(subscribe, () =>
    FORMATS.flatMap(([tag]) => (squire.hasFormat(tag) ? tag : [])).join(),
  );

  return (
    // Pressing a button leaves the focus, and so the selection, in the text.
    <div
      className="formats"
      role="group"
      aria-label={t("format.title")}
      onMouseDown={(event) => event.preventDefault()}
    >
      {FORMATS.map(([tag, icon, add, remove]) => {
        const isOn = active.split(",").includes(tag);
        return (
          <IconButton
            key={tag}
            icon={icon}
            label={t(`format.${tag}`)}
            aria-pressed={isOn}
            onClick={() => (isOn ? remove : add)(squire)}
          />
        );
      })}
      {onPictures && (
        <FileButton
          className="quiet icon"
          aria-label={t("format.picture")}
          title={t("format.picture")}
          accept="image/*"
          onChoose={onPictures}
        >
          <Image />
        </FileButton>
      )}
      <IconButton icon={RemoveFormatting} label={t("format.remove")} onClick={() => squire.removeAllFormatting()} />
    </div>
  );
}
