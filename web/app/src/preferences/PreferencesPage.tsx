import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { config } from "../config";
import type { NotificationKind } from "../generated/graphql";
import { formatDuration } from "../i18n/format";
import { languageOf, LANGUAGES, textsOf } from "../i18n/language";
import { PushSwitch } from "../push/PushSwitch";
import { Card } from "../ui/Card";
import { Checkbox, SelectField } from "../ui/Form";
import { Page } from "../ui/Page";
import { attempt, report } from "../ui/Snackbar";
import { changeAppSettings, useAppSettings } from "./app-settings";
import { Labels } from "./Labels";
import { PictureSenders } from "./PictureSenders";
import { Profile } from "./Profile";
import { changePreferences, useCurrentPreferences } from "./store";

const UNDO_SECONDS = [0, 5, 10, 20, 30, 60];
/** The gateway mails all other kinds whatever the person says, since they are about security. */
const MUTABLE = ["SEND_FAILED", "CUSTOM", "WELCOME", "TEST"] as const satisfies NotificationKind[];

function save(change: Promise<void>): void {
  attempt(change.then(() => report({ text: textsOf("preferences")("saved") })));
}

export function PreferencesPage(): ReactElement {
  const { t } = useTranslation("preferences");
  const { languages = [], mutedKinds = [] } = useCurrentPreferences() ?? {};
  const { undoSeconds } = useAppSettings();

  function setMailed(kind: NotificationKind, isMailed: boolean): void {
    const others = mutedKinds.filter((muted) => muted !== kind);
    save(changePreferences({ mutedKinds: isMailed ? others : [...others, kind] }));
  }

  return (
    <Page title={t("title")}>
      <Card title={t("general")}>
        <div className="pair">
          <SelectField
            label={t("language")}
            hint={languages.length ? t("languageHint", { name: config.name }) : undefined}
            value={languages.map(languageOf).find(Boolean) ?? ""}
            onChange={({ target: { value } }) => save(changePreferences({ languages: value ? [value] : [] }))}
          >
            <option value="">{t("asBrowser")}</option>
            {Object.entries(LANGUAGES).map(([tag, name]) => (
              <option key={tag} value={tag} lang={tag}>
                {name}
              </option>
            ))}
          </SelectField>
          <SelectField
            label={t("undo")}
            value={undoSeconds}
            onChange={({ target }) => save(changeAppSettings({ undoSeconds: Number(target.value) }))}
          >
            {[...new Set([...UNDO_SECONDS, undoSeconds])].map((seconds) => (
              <option key={seconds} value={seconds}>
                {seconds ? formatDuration(seconds) : t("noUndo")}
              </option>
            ))}
          </SelectField>
        </div>
      </Card>
      <PushSwitch />
      <Card title={t("mailed.title")} lead={t("mailed.lead")}>
        <div>
          {MUTABLE.map((kind) => (
            <Checkbox
              key={kind}
              label={t(`mailed.${kind}`)}
              checked={!mutedKinds.includes(kind)}
              onChange={({ target }) => setMailed(kind, target.checked)}
            />
          ))}
        </div>
      </Card>
      <Labels />
      <PictureSenders />
      <Profile />
    </Page>
  );
}
