import type { ReactElement } from "react";
import { Redirect, Route, Switch } from "wouter";
import { Accounts } from "./Accounts";
import { AddAccount } from "./AddAccount";
import { ChangeServers } from "./ChangeServers";

export function AccountPages(): ReactElement {
  return (
    <Switch>
      <Route path="/accounts" component={Accounts} />
      <Route path="/accounts/new" component={AddAccount} />
      <Route path="/accounts/:id/connection">{({ id }) => <ChangeServers id={id} />}</Route>
      <Redirect to="/accounts" replace />
    </Switch>
  );
}
