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
import type Squire from "squire-rte";
import { FileButton } from "../ui/FileButton";
import { IconButton } from "../ui/IconButton";

function link(squire: Squire): void {
  const typed = prompt("Address of the link")?.trim();
  if (typed) squire.makeLink(/^(https?|mailto):/i.test(typed) ? typed : `https://${typed}`);
}

type Command = (squire: Squire) => unknown;

const FORMATS: [tag: string, label: string, icon: LucideIcon, add: Command, remove: Command][] = [
  ["B", "Bold", Bold, (squire) => squire.bold(), (squire) => squire.removeBold()],
  ["I", "Italic", Italic, (squire) => squire.italic(), (squire) => squire.removeItalic()],
  ["U", "Underline", Underline, (squire) => squire.underline(), (squire) => squire.removeUnderline()],
  ["UL", "Bulleted list", List, (squire) => squire.makeUnorderedList(), (squire) => squire.removeList()],
  ["OL", "Numbered list", ListOrdered, (squire) => squire.makeOrderedList(), (squire) => squire.removeList()],
  ["BLOCKQUOTE", "Quote", Quote, (squire) => squire.increaseQuoteLevel(), (squire) => squire.decreaseQuoteLevel()],
  ["A", "Link", Link, link, (squire) => squire.removeLink()],
];

export function FormatBar({
  squire,
  onPictures,
}: {
  squire: Squire;
  onPictures: (files: File[]) => void;
}): ReactElement {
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
    <div className="formats" role="group" aria-label="Formatting" onMouseDown={(event) => event.preventDefault()}>
      {FORMATS.map(([tag, label, icon, add, remove]) => {
        const isOn = active.split(",").includes(tag);
        return (
          <IconButton
            key={tag}
            icon={icon}
            label={label}
            aria-pressed={isOn}
            onClick={() => (isOn ? remove : add)(squire)}
          />
        );
      })}
      <FileButton
        className="quiet icon"
        aria-label="Insert a picture"
        title="Insert a picture"
        accept="image/*"
        onChoose={onPictures}
      >
        <Image />
      </FileButton>
      <IconButton icon={RemoveFormatting} label="Remove formatting" onClick={() => squire.removeAllFormatting()} />
    </div>
  );
}
