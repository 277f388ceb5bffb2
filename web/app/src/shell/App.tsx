import { useEffect, useMemo, type ReactElement } from "react";
import { Provider } from "urql";
import { Redirect, Route, Switch } from "wouter";
import { OauthLanding } from "../accounts/OauthLanding";
import { client } from "../api/client";
import { useLiveQuery } from "../api/use-live-query";
import { Welcome } from "../auth/Welcome";
import { DeletedDrafts } from "../drafts/DeletedDrafts";
import { Drafts } from "../drafts/Drafts";
import { Mail } from "../mail/Mail";
import { resumeOpenActions } from "../mail/perform";
import { useListOfPlace } from "../mail/use-list";
import { useMailWatch } from "../mail/use-mail-watch";
import { Toast } from "../notifications/Toast";
import { usePreferences } from "../preferences/use-preferences";
import { Push } from "../push/Push";
import { AwayBanner } from "../rules/AwayBanner";
import { onDemand } from "../ui/on-demand";
import { Pending } from "../ui/Pending";
import { Snackbar } from "../ui/Snackbar";
import { withOwnColors } from "./colors";
import { Connection } from "./Connection";
import { MeContext, MeDocument } from "./me";
import { Sidebar } from "./Sidebar";

const AccountPages = onDemand(async () => (await import("../accounts/AccountPages")).AccountPages);
const PreferencesPage = onDemand(async () => (await import("../preferences/PreferencesPage")).PreferencesPage);
const RulesPage = onDemand(async () => (await import("../rules/RulesPage")).RulesPage);
const Contacts = onDemand(async () => (await import("../contacts/Contacts")).Contacts);
const Notifications = onDemand(async () => (await import("../notifications/Notifications")).Notifications);
const AdminPages = onDemand(async () => (await import("../admin/AdminPages")).AdminPages);

export function App(): ReactElement {
  return (
    <Provider value={client}>
      <Shell />
    </Provider>
  );
}

function Shell(): ReactElement {
  const { data, failure } = useLiveQuery(MeDocument, {}, "USER", "IDENTITY", "NOTIFICATION");
  usePreferences(data?.me);
  // Here, so that the folders and the first page are asked for together with the person.
  const isWatched = useMailWatch();
  const list = useListOfPlace();
  const me = useMemo(() => data?.me && { ...data.me, identities: withOwnColors(data.me.identities) }, [data]);
  const userId = me?.id;
  useEffect(() => {
    if (userId) void resumeOpenActions(userId);
  }, [userId]);
  if (!me) return failure ? <Welcome failure={failure} /> : <Pending />;
  return (
    <MeContext.Provider value={me}>
      <div className="shell">
        <Sidebar />
        <main>
          <Connection isMailWatched={isWatched} />
          <AwayBanner list={list} />
          <Switch>
            <Route path="/mail">
              <Mail list={list} />
            </Route>
            <Route path="/drafts/:id?">{({ id }) => <Drafts key="drafts" name="drafts" openId={id} />}</Route>
            <Route path="/sent/:id?">{({ id }) => <Drafts key="sent" name="sent" openId={id} />}</Route>
            <Route path="/deleted-drafts" component={DeletedDrafts} />
            <Route path="/contacts/:id?">{({ id }) => <Contacts openId={id} />}</Route>
            <Route path="/rules/:id?">{({ id }) => <RulesPage id={id} />}</Route>
            <Route path="/accounts/*?" component={AccountPages} />
            <Route path="/preferences" component={PreferencesPage} />
            <Route path="/admin/*?" component={AdminPages} />
            <Route path="/oauth" component={OauthLanding} />
            <Route path="/notifications" component={Notifications} />
            <Redirect to="/mail" replace />
          </Switch>
        </main>
        <Push />
        <Toast />
        <Snackbar />
      </div>
    </MeContext.Provider>
  );
}
