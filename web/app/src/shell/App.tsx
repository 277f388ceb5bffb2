import type { ReactElement } from "react";
import { Provider } from "urql";
import { Redirect, Route, Switch } from "wouter";
import { OauthLanding } from "../accounts/OauthLanding";
import { client } from "../api/client";
import { useLiveQuery } from "../api/use-live-query";
import { Welcome } from "../auth/Welcome";
import { Contacts } from "../contacts/Contacts";
import { DeletedDrafts } from "../drafts/DeletedDrafts";
import { Drafts } from "../drafts/Drafts";
import { FoldersProvider } from "../mail/folders";
import { Mail } from "../mail/Mail";
import { Notifications } from "../notifications/Notifications";
import { Toast } from "../notifications/Toast";
import { usePreferences } from "../preferences/use-preferences";
import { onDemand } from "../ui/on-demand";
import { Pending } from "../ui/Pending";
import { Snackbar } from "../ui/Snackbar";
import { Connection } from "./Connection";
import { MeContext, MeDocument } from "./me";
import { Sidebar } from "./Sidebar";

const AccountPages = onDemand(async () => (await import("../accounts/AccountPages")).AccountPages);
const PreferencesPage = onDemand(async () => (await import("../preferences/PreferencesPage")).PreferencesPage);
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
  if (!data?.me) return failure ? <Welcome failure={failure} /> : <Pending />;
  return (
    <MeContext.Provider value={data.me}>
      <FoldersProvider>
        <div className="shell">
          <Sidebar />
          <main>
            <Connection />
            <Switch>
              <Route path="/mail" component={Mail} />
              <Route path="/drafts/:id?">{({ id }) => <Drafts key="drafts" name="drafts" openId={id} />}</Route>
              <Route path="/sent/:id?">{({ id }) => <Drafts key="sent" name="sent" openId={id} />}</Route>
              <Route path="/deleted-drafts" component={DeletedDrafts} />
              <Route path="/contacts/:id?">{({ id }) => <Contacts openId={id} />}</Route>
              <Route path="/accounts/*?" component={AccountPages} />
              <Route path="/preferences" component={PreferencesPage} />
              <Route path="/admin/*?" component={AdminPages} />
              <Route path="/oauth" component={OauthLanding} />
              <Route path="/notifications" component={Notifications} />
              <Redirect to="/mail" replace />
            </Switch>
          </main>
          <Toast />
          <Snackbar />
        </div>
      </FoldersProvider>
    </MeContext.Provider>
  );
}
