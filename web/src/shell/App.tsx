import type { ReactElement } from "react";
import { Provider } from "urql";
import { Redirect, Route, Switch } from "wouter";
import { Accounts } from "../accounts/Accounts";
import { AddAccount } from "../accounts/AddAccount";
import { OauthLanding } from "../accounts/OauthLanding";
import { client } from "../api/client";
import { useLiveQuery } from "../api/use-live-query";
import { Welcome } from "../auth/Welcome";
import { Folder } from "../drafts/Folder";
import { Notifications } from "../notifications/Notifications";
import { Toast } from "../notifications/Toast";
import { Connection } from "./Connection";
import { MeContext, MeDocument } from "./me";
import { Sidebar } from "./Sidebar";

export function App(): ReactElement {
  return (
    <Provider value={client}>
      <Shell />
    </Provider>
  );
}

function Shell(): ReactElement | null {
  const { data, failure } = useLiveQuery(MeDocument, {}, "User", "Identity", "Notification");
  if (!data?.me) return failure ? <Welcome failure={failure} /> : null;
  return (
    <MeContext.Provider value={data.me}>
      <div className="shell">
        <Sidebar />
        <main>
          <Connection />
          <Switch>
            <Route path="/drafts/:id?">{({ id }) => <Folder key="drafts" name="drafts" openId={id} />}</Route>
            <Route path="/sent/:id?">{({ id }) => <Folder key="sent" name="sent" openId={id} />}</Route>
            <Route path="/accounts" component={Accounts} />
            <Route path="/accounts/new" component={AddAccount} />
            <Route path="/oauth" component={OauthLanding} />
            <Route path="/notifications" component={Notifications} />
            <Redirect to="/drafts" replace />
          </Switch>
        </main>
        <Toast />
      </div>
    </MeContext.Provider>
  );
}
