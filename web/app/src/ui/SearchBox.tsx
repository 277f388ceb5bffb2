import { Search } from "lucide-react";
import { useEffect, useRef, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useKeys } from "./use-keys";

interface Props {
  placeholder: string;
  value: string;
  /** Called once typing pauses. */
  onSearch: (text: string) => void;
}

export function SearchBox({ placeholder, value, onSearch }: Props): ReactElement {
  const { t } = useTranslation("ui");
  const input = useRef<HTMLInputElement>(null);
  const [typed, setTyped] = useState<string>();
  useKeys({ "/": () => input.current?.select() });

  // The text stays as typed until `value` changes for another reason, such as the browser's Back button.
  const [known, setKnown] = useState(value);
  if (known !== value) {
    setKnown(value);
    if (typed?.trim() !== value) setTyped(undefined);
  }
  useEffect(() => {
    if (typed === undefined || typed.trim() === value) return;
    const timer = setTimeout(() => onSearch(typed.trim()), 300);
    return () => clearTimeout(timer);
  }, [typed, value, onSearch]);

  return (
    <label className="search">
      <Search />
      <input
        ref={input}
        type="search"
        aria-label={t("search")}
        placeholder={placeholder}
        maxLength={200}
        value={typed ?? value}
        onChange={(event) => setTyped(event.target.value)}
        onKeyDown={({ key, currentTarget }) => (key === "Enter" || key === "Escape" ? currentTarget.blur() : undefined)}
      />
    </label>
  );
}
