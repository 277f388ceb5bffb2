import { X } from "lucide-react";
import type { Editor, EditorState, Participant } from "postern-client";
import { useId, useRef, useState, type KeyboardEvent, type ReactElement, type ReactNode } from "react";
import { useTranslation } from "react-i18next";
import { explain } from "../i18n/explain";
import { IconButton } from "../ui/IconButton";
import { nameAndAddress, nameOf } from "../ui/words";
import { isRefused } from "./deliveries";
import { useRecipientChoices } from "./use-recipient-choices";
import type { Person } from "./use-suggestions";

interface Props {
  editor: Editor;
  state: EditorState;
  readOnly: boolean;
  type: "TO" | "CC" | "BCC";
  autoFocus?: boolean;
  children?: ReactNode;
}

/** One header's people as chips. Nothing is parsed here: the gateway splits what was typed or pasted. */
export function Recipients({ editor, state, readOnly, type, autoFocus, children }: Props): ReactElement {
  const { t } = useTranslation("composer");
  const label = t(`fields.${type}`);
  const { content, draft } = state;
  const typed = state.typed[type] ?? "";
  const id = useId();
  const input = useRef<HTMLInputElement>(null);
  const [moved, setMoved] = useState<number>();
  const { choices: suggestions, named } = useRecipientChoices(typed);
  // Enter must not swap a whole address for a longer one that begins alike.
  const active = moved ?? (typed.includes("@") ? -1 : 0);

  const people = content.participants.filter((person) => person.type === type);
  function problemOf({ address }: Participant): string | undefined {
    const problem = draft.problems.find(
      ({ field }) => field?.[0] === "participants" && draft.participants[Number(field[1])]?.address === address,
    );
    if (problem) return explain(problem);
    return isRefused(draft, address) ? t("delivery.FAILED", { address }) : undefined;
  }

  function retype(text: string): void {
    editor.typeRecipient(type, text);
    setMoved(undefined);
  }
  function add(...added: Person[]): void {
    retype("");
    const { participants } = editor.state.content;
    // A group's members who get the mail already are not added again.
    const others = added.length > 1 ? participants.filter((one) => one.type !== "FROM" && one.type !== "REPLY_TO") : [];
    const known = new Set(others.map(({ address }) => address.toLowerCase()));
    const fresh = added.filter(({ address }) => address.trim() && !known.has(address.toLowerCase()));
    if (!fresh.length) return;
    editor.edit({ participants: [...participants, ...fresh.map((person) => ({ ...person, type }))] });
    void editor.flush();
  }
  const addTyped = (): void => add(...(named ?? [{ address: typed }]));
  function remove(person: Participant): void {
    editor.edit({ participants: editor.state.content.participants.filter((one) => one !== person) });
    input.current?.focus();
  }
  function reopen(person: Participant): void {
    // Safari leaves the focus in the field when a chip is clicked.
    add({ address: editor.state.typed[type] ?? "" });
    remove(person);
    retype(nameAndAddress(person));
  }
  function onKeyDown(event: KeyboardEvent): void {
    const { key } = event;
    const last = people.at(-1);
    // Ctrl+Enter sends, with the text as it stands: nobody would see which suggestion it had picked.
    if (event.nativeEvent.isComposing || (key === "Enter" && (event.ctrlKey || event.metaKey))) return;
    if (key === "Backspace" && !typed && last) reopen(last);
    else if (key === "ArrowDown" && suggestions.length) setMoved((active + 1) % suggestions.length);
    else if (key === "ArrowUp" && suggestions.length) setMoved((active < 1 ? suggestions.length : active) - 1);
    else if ((key === "Enter" || key === "Tab") && suggestions[active]) add(...suggestions[active].people);
    else if (key === "Enter") addTyped();
    // Before the address, a comma is part of a name: `Roe, Max <max@b.example>`.
    else if ((key === "," || key === ";") && (named ?? typed.includes("@"))) addTyped();
    else return;
    event.preventDefault();
  }

  return (
    <div className="line">
      <label htmlFor={id}>{label}</label>
      <div className="chips">
        <ul aria-label={t("fields.recipients", { header: label })}>
          {people.map((person, n) => (
            <li
              key={n}
              className={problemOf(person) ? "chip bad" : "chip"}
              title={problemOf(person) ?? nameAndAddress(person)}
            >
              {readOnly ? (
                <span>{nameOf(person)}</span>
              ) : (
                <button
                  className="name"
                  aria-label={t("fields.change", { name: nameOf(person) })}
                  onClick={() => reopen(person)}
                >
                  {nameOf(person)}
                </button>
              )}
              {person.label && <small>{person.address}</small>}
              {!readOnly && (
                <IconButton
                  icon={X}
                  label={t("fields.remove", { name: nameOf(person) })}
                  onClick={() => remove(person)}
                />
              )}
            </li>
          ))}
        </ul>
        <input
          id={id}
          ref={input}
          role="combobox"
          aria-autocomplete="list"
          aria-expanded={suggestions.length > 0}
          aria-controls={`${id}-list`}
          aria-activedescendant={suggestions[active] && `${id}-${active}`}
          autoComplete="off"
          autoFocus={autoFocus}
          inputMode="email"
          spellCheck={false}
          readOnly={readOnly}
          value={typed}
          onChange={(event) => retype(event.target.value)}
          onKeyDown={readOnly ? undefined : onKeyDown}
          // The field keeps the focus while the person looks an address up in another window.
          onBlur={({ target }) => (document.activeElement === target ? undefined : addTyped())}
          onPaste={(event) => {
            // Taken here, since the field would join the lines of a list.
            const pasted = event.clipboardData.getData("text");
            if (readOnly || typed.trim() || !pasted.includes("@")) return;
            event.preventDefault();
            add({ address: pasted });
          }}
        />
        <ul
          id={`${id}-list`}
          className="suggestions"
          role="listbox"
          aria-label={t("fields.suggestions")}
          hidden={!suggestions.length}
        >
          {suggestions.map((choice, n) => (
            <li
              key={n}
              id={`${id}-${n}`}
              role="option"
              aria-selected={n === active}
              onMouseDown={(event) => event.preventDefault()}
              onClick={() => add(...choice.people)}
            >
              {choice.title} {choice.detail && <small>{choice.detail}</small>}
            </li>
          ))}
        </ul>
      </div>
      {children}
    </div>
  );
}
