import { createContext, useContext } from "react";
import { graphql } from "../generated";
import type { MeQuery } from "../generated/graphql";

export const MeDocument = graphql(`
  query Me {
    me {
      id
      displayName
      email
      changeCursor
      unreadNotificationCount
      ...Preferences
      defaultIdentity { id }
      identities { ...Account }
    }
  }
`);

export type Me = NonNullable<MeQuery["me"]>;

export const MeContext = createContext<Me | undefined>(undefined);

export function useMe(): Me {
  const me = useContext(MeContext);
  if (!me) throw new Error("useMe needs a signed-in App around it");
  return me;
}
