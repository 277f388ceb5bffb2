import { Search, SlidersHorizontal } from "lucide-react";
import { useEffect, useId, useRef, useState, type KeyboardEvent, type ReactElement } from "react";
import { flushSync } from "react-dom";
import { useTranslation } from "react-i18next";
import type { Conversation } from "../mail/conversations";
import { IconButton } from "../ui/IconButton";
import { useKeys } from "../ui/use-keys";
import { useTypedSearch } from "../ui/use-typed-search";
import { SearchForm } from "./SearchForm";
import { isFinished, termAt } from "./terms";
import { useCompletions, type Completion } from "./use-completions";
import "../styles/search.css";

interface Props {
  placeholder: string;
  value: string;
  /** Names the list. Text that was not searched for goes when it changes. */
  scope: string;
  /** Its people are offered too. */
  loaded: Conversation[];
  /** Called once typing pauses. */
  onSearch: (text: string) => void;
}

/** The search box of mail. It completes the term at the caret, and opens a form. */
export function MailSearch({ placeholder, value, scope, loaded, onSearch }: Props): ReactElement {
  const { t } = useTranslation("search");
  const id = useId();
  const box = useRef<HTMLDivElement>(null);
  const input = useRef<HTMLInputElement>(null);
  const [text, setText] = useTypedSearch(value, onSearch, isFinished, scope);
  const [hasForm, setHasForm] = useState(false);
  useKeys({ "/": () => input.current?.select() });

  // Set while completions are wanted.
  const [caret, setCaret] = useState<number>();
  const term = caret === undefined ? undefined : termAt(text, caret);
  // Typing replaces the list with the matches so far, which may lack the person who is meant.
  const [loadedAtFocus, setLoadedAtFocus] = useState(loaded);
  const completions = useCompletions(term, [...loadedAtFocus, ...loaded]);
  // By its text, since people come later than operators.
  const [chosen, setChosen] = useState<string>();
  const active = completions.findIndex((one) => one.text === chosen);
  useEffect(() => {
    document.getElementById(`${id}-${active}`)?.scrollIntoView({ block: "nearest" });
  }, [id, active]);

  function completeAt(at?: number): void {
    setCaret(at);
    setChosen(undefined);
  }
  function search(whole: string): void {
    setText(whole);
    if (whole.trim() !== value) onSearch(whole.trim());
  }
  function take(completion: Completion): void {
    if (!term) return;
    const needsValue = completion.text.endsWith(":");
    const start = `${text.slice(0, term.start)}${term.isNegated ? "-" : ""}${completion.text}${needsValue ? "" : " "}`;
    const rest = text.slice(term.end);
    flushSync(() => {
      setText(start + (needsValue ? rest : rest.trimStart()));
      completeAt(needsValue ? start.length : undefined);
    });
    input.current?.setSelectionRange(start.length, start.length);
  }
  function onKeyDown(event: KeyboardEvent<HTMLInputElement>): void {
    const { key, currentTarget: field } = event;
    const { length } = completions;
    const completion = completions[active];
    if (event.nativeEvent.isComposing) return;
    if (key === "ArrowDown" && !length) completeAt(field.selectionStart ?? text.length);
    else if (key === "ArrowDown") setChosen(completions[(active + 1) % length]?.text);
    else if (key === "ArrowUp" && length) setChosen(completions.at(Math.max(active, 0) - 1)?.text);
    else if ((key === "Enter" || key === "Tab") && completion) take(completion);
    else if (key === "Escape" && length) completeAt();
    else if (key === "Enter" || key === "Escape") {
      if (key === "Enter") search(text);
      field.blur();
    } else {
      if (["ArrowLeft", "ArrowRight", "Home", "End"].includes(key)) completeAt();
      return;
    }
    event.preventDefault();
  }
  function closeForm(): void {
    setHasForm(false);
    box.current?.querySelector("button")?.focus();
  }

  return (
    <div
      ref={box}
      className="mail-search"
      role="search"
      // Left open, the form would cover the next list, and still hold this one's search.
      onBlur={({ currentTarget, relatedTarget }) =>
        relatedTarget && !currentTarget.contains(relatedTarget) ? setHasForm(false) : undefined
      }
    >
      <div className="search">
        <Search />
        <input
          ref={input}
          type="search"
          role="combobox"
          aria-label={t("label")}
          aria-autocomplete="list"
          aria-expanded={completions.length > 0}
          aria-controls={`${id}-list`}
          aria-activedescendant={active < 0 ? undefined : `${id}-${active}`}
          autoComplete="off"
          autoCapitalize="off"
          spellCheck={false}
          placeholder={placeholder}
          maxLength={1000}
          value={text}
          onChange={({ target }) => {
            const at = target.selectionStart ?? target.value.length;
            setText(target.value);
            // Between words, the list of all operators would only cover what was found.
            completeAt(termAt(target.value, at).whole ? at : undefined);
          }}
          onFocus={() => {
            setHasForm(false);
            setLoadedAtFocus(loaded);
            if (!text) completeAt(0);
          }}
          onClick={() => completeAt(text ? undefined : 0)}
          onBlur={() => completeAt()}
          onKeyDown={onKeyDown}
        />
        <IconButton
          icon={SlidersHorizontal}
          label={t("form.title")}
          aria-expanded={hasForm}
          onClick={() => setHasForm(!hasForm)}
        />
      </div>
      <ul
        id={`${id}-list`}
        className="suggestions"
        role="listbox"
        aria-label={t("completions")}
        hidden={!completions.length}
        onMouseDown={(event) => event.preventDefault()}
      >
        {completions.map((completion, n) => (
          <li key={n} id={`${id}-${n}`} role="option" aria-selected={n === active} onClick={() => take(completion)}>
            <span>{completion.text}</span> <small dir="auto">{completion.title}</small>
          </li>
        ))}
      </ul>
      {hasForm && (
        <SearchForm
          text={text}
          onSearch={(whole) => {
            search(whole);
            closeForm();
          }}
          onClose={closeForm}
        />
      )}
    </div>
  );
}
