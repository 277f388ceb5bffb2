import { useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Checkbox, Field, SelectField } from "../ui/Form";
import { useFolderChoices, useLabelChoices, type Choice } from "./choices";
import { fieldsOf, MARKS, textOf, type ValueName } from "./fields";

interface Props {
  text: string;
  onSearch: (text: string) => void;
  onClose: () => void;
}

type Changed = { target: { value: string } };

/** Writes the operators for those who know none. */
export function SearchForm({ text, onSearch, onClose }: Props): ReactElement {
  const { t } = useTranslation("search");
  const [fields, setFields] = useState(() => fieldsOf(text));
  const folders = useFolderChoices();
  const labels = useLabelChoices();

  const words = (name: "words" | "without") => ({
    label: t(`form.${name}`),
    value: fields[name],
    onChange: ({ target }: Changed) => setFields({ ...fields, [name]: target.value }),
  });
  const valued = (name: ValueName) => ({
    label: t(`operators.${name}`),
    value: fields.values[name] ?? "",
    onChange: ({ target }: Changed) => setFields({ ...fields, values: { ...fields.values, [name]: target.value } }),
  });
  function select(name: ValueName, none: string, choices: Choice[]): ReactElement {
    const typed = fields.values[name];
    const isListed = !typed || choices.some(({ value }) => value === typed);
    return (
      <SelectField {...valued(name)}>
        <option value="">{none}</option>
        {[...choices, ...(isListed ? [] : [{ value: typed, title: typed }])].map(({ value, title }, n) => (
          <option key={n} value={value}>
            {title}
          </option>
        ))}
      </SelectField>
    );
  }
  function mark(term: string, isOn: boolean): void {
    setFields({ ...fields, marks: isOn ? [...fields.marks, term] : fields.marks.filter((one) => one !== term) });
  }

  return (
    <form
      className="search-form"
      aria-label={t("form.title")}
      autoComplete="off"
      onSubmit={(event) => {
        event.preventDefault();
        onSearch(textOf(fields));
      }}
      onKeyDown={(event) => {
        // A letter on a button or a checkbox must not act on the mail behind the form.
        event.stopPropagation();
        if (event.key === "Escape") onClose();
      }}
    >
      <Field {...words("words")} autoFocus />
      <Field {...words("without")} />
      <Field {...valued("from")} />
      <Field {...valued("to")} />
      <Field {...valued("subject")} />
      {select("in", t("form.here"), folders)}
      <Field {...valued("after")} type="date" max="9999-12-31" />
      <Field {...valued("before")} type="date" max="9999-12-31" />
      {(labels.length > 0 || fields.values.label) && select("label", t("form.anyLabel"), labels)}
      <div className="marks">
        {(Object.keys(MARKS) as (keyof typeof MARKS)[]).map((name) => (
          <Checkbox
            key={name}
            label={t(`operators.${name}`)}
            checked={fields.marks.includes(MARKS[name])}
            onChange={({ target }) => mark(MARKS[name], target.checked)}
          />
        ))}
      </div>
      <div className="buttons">
        <button className="primary">{t("form.submit")}</button>
        <button type="button" onClick={onClose}>
          {t("form.cancel")}
        </button>
      </div>
    </form>
  );
}
