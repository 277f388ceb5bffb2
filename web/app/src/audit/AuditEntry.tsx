import { Fragment, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useQuery } from "urql";
import { Link, useSearchParams } from "wouter";
import type { AuditedFragment } from "../generated/graphql";
import { formatDate, formatList } from "../i18n/format";
import { RIGHTS } from "../shared-mailboxes/rights";
import { NameOfUser } from "./operations";
import { detailOf, factsOf, headlineOf, textOf } from "./wording";

export function AuditEntry({ event }: { event: AuditedFragment }): ReactElement {
  const { t } = useTranslation("audit");
  const [query] = useSearchParams();
  // A user's name takes a request, so the details wait until they are opened.
  const [isOpen, setOpen] = useState(false);
  const { at, actor, target } = event;
  const only = (name: string, value: string): ReactElement => (
    <Link to={`/admin/audit?${new URLSearchParams({ ...Object.fromEntries(query), [name]: value }).toString()}`}>
      <bdi>{value}</bdi>
    </Link>
  );
  return (
    <li>
      <header className="heading">
        <h2>{headlineOf(event)}</h2>
        {"failed" in detailOf(event) && <span className="tag bad">{t("failed")}</span>}
        <time dateTime={at}>{formatDate(at, { dateStyle: "medium", timeStyle: "medium" })}</time>
      </header>
      <p>
        {only("actor", actor)} {target && <>→ {only("target", target)}</>}
      </p>
      <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
        <summary>{t("details")}</summary>
        <dl className="facts">
          {isOpen &&
            factsOf(event).map(({ key, label, values }) => (
              <Fragment key={key}>
                <dt>{label}</dt>
                <dd>
                  {values.map((value, n) => (
                    <p key={n}>
                      <Value name={key} value={value} />
                    </p>
                  ))}
                </dd>
              </Fragment>
            ))}
        </dl>
      </details>
    </li>
  );
}

interface Grant {
  userId: string | null;
  role: string | null;
  clientId: string | null;
  rights: string[];
}

function Value({ name, value }: { name: string; value: unknown }): ReactElement {
  const { t } = useTranslation("shared-mailboxes");
  if (name === "userId") return <Username id={String(value)} />;
  if (name !== "grants") return <>{textOf(name, value)}</>;
  const { userId, role, clientId, rights } = value as Grant;
  const given = RIGHTS.filter((right) => rights.some((one) => one.toUpperCase() === right));
  return (
    <>
      {t(`grants.kinds.${userId ? "userId" : role ? "role" : "clientId"}`)}{" "}
      <strong>{userId ? <Username id={userId} /> : (role ?? clientId)}</strong> (
      {formatList(given.map((right) => t(`rights.${right}`)))})
    </>
  );
}

/** Of a user who has been deleted, only the id is left. */
function Username({ id }: { id: string }): ReactElement {
  const [{ data }] = useQuery({ query: NameOfUser, variables: { id } });
  return <>{data?.user?.username ?? id}</>;
}
