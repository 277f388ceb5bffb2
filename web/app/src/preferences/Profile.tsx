import { ExternalLink } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useLiveQuery } from "../api/use-live-query";
import { config } from "../config";
import { graphql } from "../generated";
import { Card } from "../ui/Card";
import { Pending } from "../ui/Pending";

const OwnProfile = graphql(`
  query OwnProfile {
    me { id displayName username email }
  }
`);

/** Keycloak owns the profile, and has its own page for changing it. */
export function Profile(): ReactElement {
  const { t } = useTranslation("preferences");
  const { data, failure } = useLiveQuery(OwnProfile, {}, "USER");
  return (
    <Card title={t("profile.title")}>
      {data?.me ? (
        <dl className="facts">
          <dt>{t("profile.name")}</dt>
          <dd>{data.me.displayName}</dd>
          <dt>{t("profile.username")}</dt>
          <dd>{data.me.username}</dd>
          <dt>{t("profile.email")}</dt>
          <dd>{data.me.email ?? t("profile.none")}</dd>
        </dl>
      ) : (
        <Pending failure={failure} />
      )}
      {config.issuer && (
        <div className="buttons">
          <a className="button" href={`${config.issuer.replace(/\/$/, "")}/account`} target="_blank" rel="noreferrer">
            <ExternalLink /> {t("profile.change")}
          </a>
        </div>
      )}
    </Card>
  );
}
