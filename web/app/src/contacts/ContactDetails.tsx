import { PenLine } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { linkTarget } from "../composer/link-target";
import { useCompose } from "../composer/use-compose";
import type { ContactFragment } from "../generated/graphql";
import { firstText, fullName, type Data } from "./data";
import { detailsOf, type Detail } from "./details";

function Value({ property, text }: Detail): ReactElement {
  if (property === "tel") return <a href={`tel:${text.replace(/\s/g, "")}`}>{text}</a>;
  if (property !== "url") return <span dir="auto">{text}</span>;
  return (
    <a href={linkTarget(text)} target="_blank" rel="noreferrer">
      {text}
    </a>
  );
}

export function ContactDetails({ contact }: { contact: ContactFragment }): ReactElement {
  const { t } = useTranslation("contacts");
  const compose = useCompose();
  const data = contact.data as Data;
  const details = detailsOf(data);
  const name = firstText(data.fn) || fullName(data);
  function write(address: string): void {
    compose.fresh([{ type: "TO", address, label: name && name !== address ? name : null, contactIds: [contact.id] }]);
  }

  if (!details.length) return <p className="muted">{t("noDetails")}</p>;
  return (
    <ul className="contact-details">
      {details.map((detail, n) => (
        <li key={n}>
          <p>
            <small>{[detail.label, detail.type].filter(Boolean).join(" · ")}</small> <Value {...detail} />
          </p>
          {detail.property === "email" && (
            <button aria-label={t("write")} onClick={() => write(detail.text)}>
              <PenLine /> <span className="wide">{t("write")}</span>
            </button>
          )}
        </li>
      ))}
    </ul>
  );
}
