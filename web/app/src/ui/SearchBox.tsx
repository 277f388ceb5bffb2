import { Search } from "lucide-react";
import { useRef, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useKeys } from "./use-keys";
import { useTypedSearch } from "./use-typed-search";

interface Props {
  placeholder: string;
  value: string;
  /** Called once typing pauses. */
  onSearch: (text: string) => void;
}

export function SearchBox({ placeholder, value, onSearch }: Props): ReactElement {
  const { t } = useTranslation("ui");
  const input = useRef<HTMLInputElement>(null);
  const [typed, setTyped] = useTypedSearch(value, onSearch);
  useKeys({ "/": () => input.current?.select() });

  return (
    <label className="search">
      <Search />
      <input
        ref={input}
        type="search"
        aria-label={t("search")}
        placeholder={placeholder}
        maxLength={200}
        value={typed}
        onChange={(event) => setTyped(event.target.value)}
        onKeyDown={({ key, currentTarget }) => (key === "Enter" || key === "Escape" ? currentTarget.blur() : undefined)}
      />
    </label>
  );
}
