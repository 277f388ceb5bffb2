import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";

const NEARLY_FULL = 0.9;

export function Quota({ usedBytes, limitBytes }: { usedBytes: number; limitBytes: number }): ReactElement {
  const { t } = useTranslation("mail");
  const isTight = usedBytes >= limitBytes * NEARLY_FULL;
  const state = usedBytes >= limitBytes ? "full" : isTight ? "nearlyFull" : "used";
  return (
    <div className={isTight ? "quota bad" : "quota"}>
      <progress aria-hidden value={usedBytes} max={limitBytes} />
      {t(`quota.${state}`, { used: usedBytes, limit: limitBytes })}
    </div>
  );
}
