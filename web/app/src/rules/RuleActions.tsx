import { FolderPlus } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { createFolder } from "../mail/folder-actions";
import { useFolders } from "../mail/folders";
import { hasKeyword, isSameKeyword } from "../mail/keywords";
import { labelsOf, useLabels } from "../mail/labels";
import { useAppSettings } from "../preferences/app-settings";
import { Checkbox, Field, SelectField } from "../ui/Form";
import { IconButton } from "../ui/IconButton";
import { attempt } from "../ui/Snackbar";
import type { Rule } from "./scripts";
import { nameOfFolder } from "./wording";

interface Props {
  id: string;
  /** Its folder and labels stay on offer, even if they no longer exist. */
  stored: Rule;
  rule: Rule;
  onChange: (part: Partial<Rule>) => void;
}

function addressesIn(text: string): string[] {
  return text
    .split(/[,;]/)
    .map((address) => address.trim())
    .filter(Boolean);
}

export function RuleActions({ id, stored, rule, onChange }: Props): ReactElement {
  const { t } = useTranslation(["rules", "mail"]);
  const folders = useFolders().accounts.get(id)?.folders;
  const paths = (folders ?? []).filter(({ holdsMessages }) => holdsMessages).map(({ path }) => path);
  const choices = new Map(
    [...paths, stored.moveTo, rule.moveTo].flatMap((path) => (path ? [[JSON.stringify(path), path]] : [])),
  );
  const keywords = [...useLabels().map(({ keyword }) => keyword), ...stored.addKeywords];
  const labels = labelsOf(keywords, useAppSettings().labels);

  async function moveToNewFolder(): Promise<void> {
    const name = await createFolder(id);
    if (name) onChange({ moveTo: [name] });
  }
  function setLabel(keyword: string, isOn: boolean): void {
    const others = rule.addKeywords.filter((other) => !isSameKeyword(other, keyword));
    onChange({ addKeywords: isOn ? [...others, keyword] : others });
  }
  const mark = (name: "seen" | "flagged" | "stop"): ReactElement => (
    <Checkbox
      label={t(`form.${name}`)}
      checked={rule[name]}
      onChange={({ target }) => onChange({ [name]: target.checked })}
    />
  );

  return (
    <fieldset className="alias stack">
      <legend>{t("form.then")}</legend>
      <div className="rule-folder">
        <SelectField
          label={t("form.moveTo")}
          name="moveTo"
          value={rule.moveTo ? JSON.stringify(rule.moveTo) : ""}
          onChange={({ target }) => onChange({ moveTo: choices.get(target.value) ?? null })}
        >
          <option value="">{t("form.stay")}</option>
          {[...choices].map(([key, path]) => (
            <option key={key} value={key}>
              {nameOfFolder(path, folders)}
            </option>
          ))}
        </SelectField>
        <IconButton icon={FolderPlus} label={t("mail:folders.create")} onClick={() => attempt(moveToNewFolder())} />
      </div>
      <div className="choices">
        {mark("seen")}
        {mark("flagged")}
      </div>
      {labels.length > 0 && (
        <fieldset className="choices">
          <legend>{t("form.labels")}</legend>
          {labels.map(({ keyword, name }) => (
            <Checkbox
              key={keyword}
              label={name}
              checked={hasKeyword({ keywords: rule.addKeywords }, keyword)}
              onChange={({ target }) => setLabel(keyword, target.checked)}
            />
          ))}
        </fieldset>
      )}
      <Field
        label={t("form.forwardTo")}
        hint={t("form.forwardHint")}
        name="forwardTo"
        inputMode="email"
        autoComplete="off"
        defaultValue={stored.forwardTo.join(", ")}
        onChange={({ target }) => onChange({ forwardTo: addressesIn(target.value) })}
      />
      {mark("stop")}
    </fieldset>
  );
}
