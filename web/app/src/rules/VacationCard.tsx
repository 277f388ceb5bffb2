import { CircleAlert } from "lucide-react";
import { useRef, useState, type ChangeEvent, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Refused } from "../i18n/explain";
import { formatDate } from "../i18n/format";
import { Card } from "../ui/Card";
import { Field, Form, TextField } from "../ui/Form";
import { report } from "../ui/Snackbar";
import { useMerge, type PickValue } from "../ui/use-merge";
import { stopVacation } from "./actions";
import { dayOf, lastMoment, midnightOf } from "./days";
import { mayAnswer, stateOf, type Scripts, type Vacation } from "./scripts";
import { State } from "./State";
import { save } from "./store";

type Name = "from" | "until" | "subject" | "text";
/** With what each field held when the person began to change it. The others follow the server. */
type Typed = Partial<Record<Name, { base: string; value: string }>>;

const LATEST_DAY = "9999-12-30";

function fieldsOf(vacation?: Vacation | null): Record<Name, string> {
  return {
    from: vacation?.from ? dayOf(new Date(vacation.from)) : "",
    until: vacation?.until ? dayOf(lastMoment(vacation.until)) : "",
    subject: vacation?.subject ?? "",
    text: vacation?.text ?? "",
  };
}

export function VacationCard({ id, scripts, mayEdit }: { id: string; scripts: Scripts; mayEdit: boolean }): ReactElement {
  const { t } = useTranslation("rules");
  const [typed, setTyped] = useState<Typed>({});
  const merge = useMerge();
  const form = useRef<HTMLDivElement>(null);
  const { vacation, otherScript } = scripts;
  const stored = fieldsOf(vacation);
  const state = stateOf(vacation);
  const isSet = state === "on" || state === "planned";

  function merged(present: Vacation | null, pick: PickValue): Vacation {
    const theirs = fieldsOf(present);
    function valueOf(name: Name): string {
      const mine = typed[name];
      return mine ? pick(t(`vacation.${name}`), mine.base, mine.value, theirs[name]) : theirs[name];
    }
    // A day that stays keeps its time, which may have been set in another time zone.
    function instantOf(name: "from" | "until", daysLater: number): string | null {
      const day = valueOf(name);
      return day === theirs[name] ? (present?.[name] ?? null) : day ? midnightOf(day, daysLater) : null;
    }
    const [from, until] = [instantOf("from", 0), instantOf("until", 1)];
    return { enabled: true, from, until, subject: valueOf("subject"), text: valueOf("text") };
  }

  async function switchOn(): Promise<void> {
    await save(id, (present) => {
      const next = merge((pick) => merged(present.vacation, pick));
      if (stateOf(next) === "ended") throw new Refused([{ message: t("vacation.past"), field: ["until"] }]);
      return { ...present, vacation: next };
    });
    // The person may have typed on meanwhile.
    setTyped((now) =>
      Object.fromEntries(
        Object.entries(now)
          .filter(([name, field]) => field !== typed[name as Name])
          .map(([name, field]) => [name, { ...field, base: typed[name as Name]?.value ?? field.base }]),
      ),
    );
    report({ text: t("vacation.saved") });
  }

  function switchOff(): void {
    // The button that has the focus is about to go.
    form.current?.querySelector("button")?.focus({ preventScroll: true });
    stopVacation(id);
  }

  const control = (name: Name): { label: string } & Record<string, unknown> => ({
    label: t(`vacation.${name}`),
    name,
    readOnly: !mayEdit,
    value: typed[name]?.value ?? stored[name],
    onChange: ({ target: { value } }: ChangeEvent<HTMLInputElement>) =>
      setTyped({ ...typed, [name]: { base: typed[name]?.base ?? stored[name], value } }),
  });
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const fields = (
    <>
      <div className="pair">
        <Field {...control("from")} type="date" max={LATEST_DAY} hint={t("vacation.fromHint", { zone })} />
        <Field {...control("until")} type="date" max={LATEST_DAY} hint={t("vacation.untilHint")} />
      </div>
      <Field {...control("subject")} dir="auto" autoComplete="off" hint={t("vacation.subjectHint")} />
      <TextField {...control("text")} dir="auto" rows={5} />
    </>
  );

  const day = vacation?.from && formatDate(vacation.from, { dateStyle: "long" });
  return (
    <Card title={t("vacation.title")} lead={t("vacation.lead")}>
      <State text={t(`vacation.states.${state}`, { day })} isOn={isSet}>
        {mayEdit && isSet && <button onClick={switchOff}>{t("switchOff")}</button>}
      </State>
      {mayAnswer(otherScript) && (
        <div className="hint rules-hint">
          <CircleAlert />
          <p>{t("vacation.inScript", { name: otherScript.name })}</p>
        </div>
      )}
      {mayEdit ? (
        <div ref={form}>
          <Form submit={isSet ? t("save") : t("vacation.switchOn")} onSubmit={switchOn}>
            {fields}
          </Form>
        </div>
      ) : (
        isSet && fields
      )}
    </Card>
  );
}
