// Apollo Client warns only in development, and decides that as it loads. So import this before it.
Object.assign(globalThis, { __DEV__: true });
