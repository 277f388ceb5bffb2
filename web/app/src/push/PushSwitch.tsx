import { useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useMe } from "../shell/me";
import { Alert } from "../ui/Alert";
import { Card } from "../ui/Card";
import { Checkbox } from "../ui/Form";
import { report } from "../ui/Snackbar";
import { useAction } from "../ui/use-action";
import { isPushSupported } from "./browser";
import { switchOff, switchOn, useIsPushOn } from "./switch";

export function PushSwitch(): ReactElement {
  const { t } = useTranslation("push");
  const { id } = useMe();
  const isOn = useIsPushOn(id);
  const action = useAction();
  const [isWanted, setWanted] = useState(isOn);

  function change(wanted: boolean): void {
    if (action.busy) return;
    setWanted(wanted);
    action.run(async () => {
      await (wanted ? switchOn : switchOff)(id);
      report({ text: t(wanted ? "on" : "off") });
    });
  }
  return (
    <Card title={t("title")} lead={t("lead")}>
      {isPushSupported() ? (
        <Checkbox
          role="switch"
          label={t("switch")}
          checked={action.busy ? isWanted : isOn}
          onChange={({ target }) => change(target.checked)}
        />
      ) : (
        <p>{t("unsupported")}</p>
      )}
      <Alert>{action.failure}</Alert>
    </Card>
  );
}
