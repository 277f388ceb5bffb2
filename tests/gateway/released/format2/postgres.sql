SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

SET default_tablespace = '';

SET default_table_access_method = heap;

CREATE TABLE public.attachments (
    user_id text NOT NULL COLLATE pg_catalog."C",
    id uuid NOT NULL,
    draft_id uuid NOT NULL,
    size bigint NOT NULL,
    released_at timestamp with time zone,
    content bytea NOT NULL
);


CREATE TABLE public.changes (
    user_id text NOT NULL COLLATE pg_catalog."C",
    seq bigint NOT NULL,
    kind text NOT NULL,
    object_type text NOT NULL,
    object_id text NOT NULL,
    created_at timestamp with time zone NOT NULL
);


CREATE TABLE public.contact_addresses (
    user_id text NOT NULL COLLATE pg_catalog."C",
    address_key text NOT NULL COLLATE pg_catalog."C",
    address text NOT NULL,
    label text,
    words text NOT NULL COLLATE pg_catalog."C",
    contact_id uuid NOT NULL
);


CREATE TABLE public.correspondents (
    user_id text NOT NULL COLLATE pg_catalog."C",
    address_key text NOT NULL COLLATE pg_catalog."C",
    address text NOT NULL,
    label text,
    words text NOT NULL COLLATE pg_catalog."C",
    score double precision NOT NULL,
    last_sent_at timestamp with time zone NOT NULL
);


CREATE TABLE public.deliveries (
    id uuid NOT NULL,
    notification_id uuid NOT NULL,
    user_id text COLLATE pg_catalog."C",
    address text NOT NULL,
    status text NOT NULL,
    attempts integer NOT NULL,
    last_error text,
    sent_at timestamp with time zone
);


CREATE TABLE public.drafts (
    user_id text NOT NULL COLLATE pg_catalog."C",
    id uuid NOT NULL,
    identity_id uuid NOT NULL,
    status text NOT NULL,
    subject text NOT NULL,
    body_is_plain boolean NOT NULL,
    excerpt text NOT NULL,
    participants jsonb NOT NULL,
    participant_text text NOT NULL,
    importance_level integer NOT NULL,
    discussion_id uuid NOT NULL,
    message_id text NOT NULL,
    in_reply_to text,
    reference_ids jsonb NOT NULL,
    attachments jsonb NOT NULL,
    send_at timestamp with time zone,
    sent_at timestamp with time zone,
    sent_revision integer,
    usage_id uuid,
    deliveries jsonb NOT NULL,
    sent_copy_error text,
    change_seq bigint NOT NULL,
    revision integer NOT NULL,
    created_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL,
    deleted_at timestamp with time zone,
    body text NOT NULL,
    alias text,
    recent_saves jsonb,
    origin text
);


CREATE TABLE public.ended_sessions (
    digest text NOT NULL,
    ended_at timestamp with time zone NOT NULL
);


CREATE TABLE public.grants (
    user_id text NOT NULL COLLATE pg_catalog."C",
    identity_id uuid NOT NULL,
    version integer NOT NULL,
    refresh_token bytea NOT NULL,
    held_until timestamp with time zone NOT NULL
);


CREATE TABLE public.groupware_objects (
    user_id text NOT NULL COLLATE pg_catalog."C",
    id uuid NOT NULL,
    kind text NOT NULL,
    uid text NOT NULL COLLATE pg_catalog."C",
    folder text NOT NULL,
    change_seq bigint NOT NULL,
    revision integer NOT NULL,
    created_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL,
    deleted_at timestamp with time zone,
    search_text text NOT NULL,
    data text NOT NULL
);


CREATE TABLE public.identities (
    user_id text NOT NULL COLLATE pg_catalog."C",
    id uuid NOT NULL,
    identifier text NOT NULL,
    identifier_key text,
    protocol text NOT NULL,
    kind text NOT NULL,
    status text NOT NULL,
    display_name text,
    color text NOT NULL,
    signature text,
    is_default boolean NOT NULL,
    infos jsonb NOT NULL,
    imap jsonb,
    smtp jsonb,
    imap_password bytea,
    smtp_password bytea,
    credentials_version integer NOT NULL,
    auth_method text NOT NULL,
    oauth_provider text,
    sent_copy text NOT NULL,
    last_check timestamp with time zone,
    checks jsonb NOT NULL,
    revision integer NOT NULL,
    created_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL,
    aliases jsonb,
    sent_mailbox jsonb
);


CREATE TABLE public.jobs (
    id uuid NOT NULL,
    kind text NOT NULL,
    user_id text COLLATE pg_catalog."C",
    subject_id uuid NOT NULL,
    payload jsonb,
    due_at timestamp with time zone NOT NULL,
    available_at timestamp with time zone NOT NULL,
    attempts integer NOT NULL
);


CREATE TABLE public.local_aliases (
    address_key text NOT NULL,
    user_id text NOT NULL COLLATE pg_catalog."C"
);


CREATE TABLE public.markers (
    digest text NOT NULL
);


CREATE TABLE public.notifications (
    id uuid NOT NULL,
    user_id text COLLATE pg_catalog."C",
    kind text NOT NULL,
    template text,
    data jsonb NOT NULL,
    languages jsonb NOT NULL,
    link bytea,
    expires_at timestamp with time zone,
    idempotency_key text,
    content_digest text,
    inbox_seq bigint,
    send_after timestamp with time zone NOT NULL,
    read_at timestamp with time zone,
    created_at timestamp with time zone NOT NULL
);


CREATE TABLE public.provisionings (
    user_id text NOT NULL COLLATE pg_catalog."C",
    target text NOT NULL,
    status text NOT NULL,
    external_id text,
    last_error text
);


CREATE TABLE public.revisions (
    user_id text NOT NULL COLLATE pg_catalog."C",
    object_id text NOT NULL COLLATE pg_catalog."C",
    number integer NOT NULL,
    object_type text NOT NULL,
    operation text NOT NULL,
    mailbox text NOT NULL,
    author text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    content text
);


CREATE TABLE public.seaql_migrations (
    version character varying NOT NULL,
    applied_at bigint NOT NULL
);


CREATE TABLE public.search_shards (
    user_id text NOT NULL COLLATE pg_catalog."C",
    number integer NOT NULL,
    through_seq bigint NOT NULL,
    postings bytea NOT NULL
);


CREATE TABLE public.states (
    name text NOT NULL,
    value jsonb NOT NULL
);


CREATE TABLE public.tickets (
    digest text NOT NULL,
    purpose text NOT NULL,
    user_id text COLLATE pg_catalog."C",
    address text,
    details jsonb NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    held_until timestamp with time zone NOT NULL
);


CREATE TABLE public.usages (
    id uuid NOT NULL,
    digest text NOT NULL,
    amount integer NOT NULL,
    used_at timestamp with time zone NOT NULL
);


CREATE TABLE public.users (
    id text NOT NULL COLLATE pg_catalog."C",
    username text NOT NULL COLLATE pg_catalog."C",
    email text,
    email_verified boolean NOT NULL,
    first_name text,
    last_name text,
    enabled boolean NOT NULL,
    roles jsonb NOT NULL,
    client_roles jsonb NOT NULL,
    languages jsonb NOT NULL,
    muted_kinds jsonb NOT NULL,
    profile_at timestamp with time zone NOT NULL,
    change_seq bigint NOT NULL,
    stored_bytes bigint NOT NULL,
    revision integer NOT NULL,
    created_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL,
    former_verified_email text,
    blocked boolean DEFAULT false NOT NULL
);


INSERT INTO public.attachments VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-83e7-7276-a517-be336c3ee9d9', '01a2cb0e-83b8-768d-80b0-06fb634fffd8', 256, NULL, '\x000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f202122232425262728292a2b2c2d2e2f303132333435363738393a3b3c3d3e3f404142434445464748494a4b4c4d4e4f505152535455565758595a5b5c5d5e5f606162636465666768696a6b6c6d6e6f707172737475767778797a7b7c7d7e7f808182838485868788898a8b8c8d8e8f909192939495969798999a9b9c9d9e9fa0a1a2a3a4a5a6a7a8a9aaabacadaeafb0b1b2b3b4b5b6b7b8b9babbbcbdbebfc0c1c2c3c4c5c6c7c8c9cacbcccdcecfd0d1d2d3d4d5d6d7d8d9dadbdcdddedfe0e1e2e3e4e5e6e7e8e9eaebecedeeeff0f1f2f3f4f5f6f7f8f9fafbfcfdfeff');
INSERT INTO public.attachments VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-8407-77c7-9da8-15ad36e48cb1', '01a2cb0e-83b8-768d-80b0-06fb634fffd8', 7, NULL, '\x70696374757265');


INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 1, 'CREATED', 'USER', 'a876d274-c698-41ed-80e3-00e5a67dcea1', '2026-12-31 07:44:14.461+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 2, 'CREATED', 'IDENTITY', '01a2cb0e-7e82-72c4-991e-ef75ab2dc3e2', '2026-12-31 07:44:14.461+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 3, 'CREATED', 'NOTIFICATION', '01a2cb0e-7e82-72c4-991e-ef76996042bf', '2026-12-31 07:44:14.461+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 4, 'UPDATED', 'USER', 'a876d274-c698-41ed-80e3-00e5a67dcea1', '2026-12-31 07:44:14.538+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 5, 'CREATED', 'IDENTITY', '01a2cb0e-7ed7-7030-ac38-d2f3fec28440', '2026-12-31 07:44:14.554+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 6, 'CREATED', 'NOTIFICATION', '01a2cb0e-7edc-706e-bf75-5ba93157cb1b', '2026-12-31 07:44:14.554+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 7, 'UPDATED', 'IDENTITY', '01a2cb0e-7ed7-7030-ac38-d2f3fec28440', '2026-12-31 07:44:14.571+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 8, 'CREATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.59+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 9, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.604+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 10, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.623+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 11, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.639+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 12, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.651+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 13, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.67+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 14, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.681+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 15, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.692+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 16, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.703+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 17, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.718+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 18, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.727+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 19, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.741+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 20, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.754+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 21, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.766+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 22, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.779+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 23, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.791+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 24, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.805+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 25, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.817+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 26, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.826+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 27, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.837+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 28, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.849+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 29, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.861+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 30, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.87+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 31, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.878+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 32, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.89+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 33, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.902+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 34, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.919+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 35, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.934+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 36, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.949+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 37, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.966+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 38, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.978+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 39, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:14.991+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 40, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.005+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 41, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.022+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 42, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.033+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 43, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.05+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 44, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.067+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 45, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.084+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 46, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.098+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 47, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.125+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 48, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.145+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 49, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.172+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 50, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.184+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 51, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.213+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 52, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.228+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 53, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.252+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 54, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.268+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 55, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.284+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 56, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.307+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 57, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.328+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 58, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.351+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 59, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.368+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 61, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.404+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 63, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.44+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 65, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.483+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 67, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.542+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 69, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.588+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 71, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.631+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 73, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.68+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 75, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.714+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 77, 'DELETED', 'DRAFT', '01a2cb0e-8376-736a-a1da-836b58432156', '2026-12-31 07:44:15.779+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 79, 'UPDATED', 'DRAFT', '01a2cb0e-83b8-768d-80b0-06fb634fffd8', '2026-12-31 07:44:15.85+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 81, 'UPDATED', 'DRAFT', '01a2cb0e-83b8-768d-80b0-06fb634fffd8', '2026-12-31 07:44:15.913+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 83, 'CREATED', 'GROUPWARE_OBJECT', '01a2cb0e-846a-7271-88b2-f3555f3ea9fa', '2026-12-31 07:44:15.977+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 84, 'CREATED', 'GROUPWARE_OBJECT', '01a2cb0e-846a-7271-88b2-f356e569b647', '2026-12-31 07:44:15.977+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 85, 'CREATED', 'GROUPWARE_OBJECT', '01a2cb0e-846a-7271-88b2-f3571e68a53d', '2026-12-31 07:44:15.977+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 86, 'UPDATED', 'GROUPWARE_OBJECT', '01a2cb0e-846a-7271-88b2-f3555f3ea9fa', '2026-12-31 07:44:16.025+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 88, 'CREATED', 'GROUPWARE_OBJECT', '01a2cb0e-84d7-73e6-9e33-7beffa2c10fa', '2026-12-31 07:44:16.086+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 60, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.389+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 62, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.416+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 64, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.466+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 66, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.521+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 68, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.567+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 70, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.611+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 72, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.661+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 74, 'UPDATED', 'DRAFT', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '2026-12-31 07:44:15.695+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 76, 'CREATED', 'DRAFT', '01a2cb0e-8376-736a-a1da-836b58432156', '2026-12-31 07:44:15.745+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 78, 'CREATED', 'DRAFT', '01a2cb0e-83b8-768d-80b0-06fb634fffd8', '2026-12-31 07:44:15.809+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 80, 'UPDATED', 'DRAFT', '01a2cb0e-83b8-768d-80b0-06fb634fffd8', '2026-12-31 07:44:15.883+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 82, 'UPDATED', 'DRAFT', '01a2cb0e-83b8-768d-80b0-06fb634fffd8', '2026-12-31 07:44:15.942+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 87, 'DELETED', 'GROUPWARE_OBJECT', '01a2cb0e-846a-7271-88b2-f356e569b647', '2026-12-31 07:44:16.069+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 89, 'CREATED', 'GROUPWARE_OBJECT', '01a2cb0e-84e3-77b7-a149-dc21a8d6a8a1', '2026-12-31 07:44:16.098+00');


INSERT INTO public.contact_addresses VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 'cy@a.example', 'cy@a.example', 'Cy without a UID', ' cy without a uid example', '01a2cb0e-846a-7271-88b2-f3571e68a53d');
INSERT INTO public.contact_addresses VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 'anna@a.example', 'anna@a.example', 'Anna Åberg', ' anna aberg a example', '01a2cb0e-846a-7271-88b2-f3555f3ea9fa');
INSERT INTO public.contact_addresses VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 'zoya@b.example', 'zoya@b.example', 'Зоя', ' зоя zoya b example', '01a2cb0e-84d7-73e6-9e33-7beffa2c10fa');


INSERT INTO public.correspondents VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '', '', NULL, '', 0, '2026-12-31 07:44:16.14+00');


INSERT INTO public.deliveries VALUES ('01a2cb0e-7e85-7752-bc3d-ec4a3c8b0323', '01a2cb0e-7e82-72c4-991e-ef76996042bf', 'a876d274-c698-41ed-80e3-00e5a67dcea1', 'alice@example.org', 'PENDING', 0, NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a2cb0e-7edd-7379-9eb1-06e15270b7e4', '01a2cb0e-7edc-706e-bf75-5ba93157cb1b', 'a876d274-c698-41ed-80e3-00e5a67dcea1', 'alice@example.org', 'PENDING', 0, NULL, NULL);


INSERT INTO public.drafts VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', '01a2cb0e-7e82-72c4-991e-ef75ab2dc3e2', 'EDITING', 'Often edited', true, 'Line 0 as of revision 65 🙂 Line 1 as of revision 66 🙂 Line 2 as of revision 67 🙂 Line 3 as of revision 68 🙂 Line 4 as of revision 61 🙂 Line 5 as of revision 62 🙂 Line 6 as of revision 63 🙂 Line 7 as o', '[{"type": "TO", "label": "Jo Müller", "address": "jo@a.example", "contactIds": []}]', 'Jo Müller
jo@a.example', 0, '664a3aac-c868-474e-a9e2-e013a22f8e53', '7a5df4c8-f24f-4511-b9fa-36754f24ba55@example.org', NULL, '[]', '[]', NULL, NULL, NULL, NULL, '[]', NULL, 75, 68, '2026-12-31 07:44:14.59+00', '2026-12-31 07:44:15.714+00', NULL, 'Line 0 as of revision 65 🙂
Line 1 as of revision 66 🙂
Line 2 as of revision 67 🙂
Line 3 as of revision 68 🙂
Line 4 as of revision 61 🙂
Line 5 as of revision 62 🙂
Line 6 as of revision 63 🙂
Line 7 as of revision 64 🙂', NULL, NULL, NULL);
INSERT INTO public.drafts VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-8376-736a-a1da-836b58432156', '01a2cb0e-7e82-72c4-991e-ef75ab2dc3e2', 'EDITING', 'Thrown away', true, '', '[]', '', 0, '9d0f6b69-d3d1-485c-8b8c-fadad88f575c', 'e458fc94-fa49-46e2-ba64-e4b7fd708ba0@example.org', NULL, '[]', '[]', NULL, NULL, NULL, NULL, '[]', NULL, 77, 2, '2026-12-31 07:44:15.745+00', '2026-12-31 07:44:15.779+00', '2026-12-31 07:44:15.779+00', '', NULL, NULL, NULL);
INSERT INTO public.drafts VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-83b8-768d-80b0-06fb634fffd8', '01a2cb0e-7ed7-7030-ac38-d2f3fec28440', 'SCHEDULED', 'Für später', false, 'See the file.', '[{"type": "TO", "label": "Jo Müller", "address": "jo@a.example", "contactIds": []}]', 'Jo Müller
jo@a.example', 3, '1fdb1d81-b3b7-4ce3-a396-a3f82a01d5dc', '3bf889fd-64ef-465a-a977-09cd122ef0e9@work.example', 'first@a.example', '["first@a.example"]', '[{"id": "01a2cb0e-83e7-7276-a517-be336c3ee9d9", "size": 256, "fileName": "all.bin", "contentType": "application/octet-stream"}, {"id": "01a2cb0e-8407-77c7-9da8-15ad36e48cb1", "size": 7, "fileName": "plan.png", "contentId": "e729ecbde2864800aadde9ff2b48aa4f@example.org", "contentType": "image/png"}]', '2090-01-01 09:00:00+00', NULL, 4, NULL, '[{"status": "PENDING", "address": "jo@a.example", "sent_at": null, "attempts": 0, "last_error": null, "awaits_answer": false}]', NULL, 82, 5, '2026-12-31 07:44:15.809+00', '2026-12-31 07:44:15.942+00', NULL, '<p>See the <b>file</b>.</p><img src="cid:e729ecbde2864800aadde9ff2b48aa4f@example.org">', 'sales@work.example', NULL, NULL);


INSERT INTO public.groupware_objects VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-846a-7271-88b2-f3571e68a53d', 'CONTACT', '4772477048323134617948664a3251586b4f4172', 'Contacts', 85, 1, '2026-12-31 07:44:15.977+00', '2026-12-31 07:44:15.977+00', NULL, 'Club
item1
+47 1
cell
Cy without a UID
cy@a.example
item1', '{"email":[{"group":"item1","text":"cy@a.example"}],"fn":"Cy without a UID","tel":[{"params":{"type":"cell"},"text":"+47 1"}],"x-ablabel":[{"group":"item1","text":"Club"}]}');
INSERT INTO public.groupware_objects VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-846a-7271-88b2-f3555f3ea9fa', 'CONTACT', 'edited', 'Contacts', 86, 2, '2026-12-31 07:44:15.977+00', '2026-12-31 07:44:16.025+00', NULL, 'Clerk
Edited by Alice
Åberg
Anna
Anna Åberg
anna@a.example
work', '{"email":[{"params":{"type":"work"},"text":"anna@a.example"}],"fn":"Anna Åberg","n":{"given":"Anna","surname":"Åberg"},"note":"Edited by Alice","title":[{"text":"Clerk"}]}');
INSERT INTO public.groupware_objects VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-846a-7271-88b2-f356e569b647', 'CONTACT', 'deleted', 'Contacts', 87, 2, '2026-12-31 07:44:15.977+00', '2026-12-31 07:44:16.069+00', '2026-12-31 07:44:16.069+00', 'Bo Weiß
bo@a.example', '{"email":[{"text":"bo@a.example"}],"fn":"Bo Weiß"}');
INSERT INTO public.groupware_objects VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-84d7-73e6-9e33-7beffa2c10fa', 'CONTACT', 'typed', 'Club', 88, 1, '2026-12-31 07:44:16.086+00', '2026-12-31 07:44:16.086+00', NULL, 'Зоя
zoya@b.example', '{"email":"zoya@b.example","fn":"Зоя"}');
INSERT INTO public.groupware_objects VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-84e3-77b7-a149-dc21a8d6a8a1', 'NOTE', 'note', 'Notes', 89, 1, '2026-12-31 07:44:16.098+00', '2026-12-31 07:44:16.098+00', NULL, 'No contact', '{"summary":"No contact"}');


INSERT INTO public.identities VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7e82-72c4-991e-ef75ab2dc3e2', 'alice@example.org', 'alice@example.org', 'SMTP', 'LOCAL', 'ACTIVE', 'Alice Example', '#0082c9', NULL, true, '{}', NULL, NULL, NULL, NULL, 0, 'NONE', NULL, 'AUTO', NULL, '[]', 1, '2026-12-31 07:44:14.461+00', '2026-12-31 07:44:14.461+00', NULL, NULL);
INSERT INTO public.identities VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7ed7-7030-ac38-d2f3fec28440', 'alice@work.example', 'alice@work.example', 'SMTP', 'REMOTE', 'ACTIVE', NULL, '#0082c9', 'Grüße', false, '{"a": "b"}', NULL, '{"host": "127.0.0.1", "port": 10926, "security": "NONE", "username": "alice@work.example"}', NULL, '\xdfece201b3e6bc42f015023438aed7062be2670ff30fc84add3b76c51b5a5b0b92729b73b831b4b30448c0415c2d435492b570f5743a7f60f1a9c3f89af09268a3', 1, 'PASSWORD', NULL, 'AUTO', NULL, '[]', 2, '2026-12-31 07:44:14.554+00', '2026-12-31 07:44:14.571+00', '[{"address": "sales@work.example", "signature": "Ihr Team", "displayName": "Verkauf"}]', NULL);


INSERT INTO public.jobs VALUES ('29b51035-1965-be48-08b9-b342d6152d45', 'SWEEP', NULL, '29b51035-1965-be48-08b9-b342d6152d45', NULL, '2026-12-31 08:44:14.081+00', '2026-12-31 08:44:14.081+00', 0);
INSERT INTO public.jobs VALUES ('01a2cb0e-7e7f-777f-a97a-e4e7ba21d175', 'CLEAN_UP', 'a876d274-c698-41ed-80e3-00e5a67dcea1', 'f3dba538-4a69-48ce-9272-79c9a638d4d9', NULL, '2026-12-31 08:52:51.461+00', '2026-12-31 08:52:51.461+00', 0);
INSERT INTO public.jobs VALUES ('01a2cb0e-7e86-73ff-b66a-81e606826531', 'DELIVERY', 'a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7e85-7752-bc3d-ec4a3c8b0323', NULL, '2026-12-31 07:44:14.461+00', '2026-12-31 07:44:14.461+00', 0);
INSERT INTO public.jobs VALUES ('01a2cb0e-7edb-7217-b6b0-885c324b3705', 'CHECK_IDENTITY', 'a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7ed7-7030-ac38-d2f3fec28440', NULL, '2026-12-31 07:44:14.554+00', '2026-12-31 07:44:14.554+00', 0);
INSERT INTO public.jobs VALUES ('01a2cb0e-7ede-756b-9c68-8fc8be630d63', 'DELIVERY', 'a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7edd-7379-9eb1-06e15270b7e4', NULL, '2026-12-31 07:44:14.554+00', '2026-12-31 07:44:14.554+00', 0);
INSERT INTO public.jobs VALUES ('01a2cb0e-8449-73cc-a91a-dce75de2d630', 'SEND', 'a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-83b8-768d-80b0-06fb634fffd8', NULL, '2090-01-01 09:00:00+00', '2090-01-01 09:00:00+00', 0);


INSERT INTO public.markers VALUES ('uyawNPKJbpzeeUQWrmi1/DsNtP77s6SBt5XbXpFYnjc=');


INSERT INTO public.notifications VALUES ('01a2cb0e-7e82-72c4-991e-ef76996042bf', 'a876d274-c698-41ed-80e3-00e5a67dcea1', 'WELCOME', NULL, '{"at": "2026-12-31T07:44:14.461Z", "name": "Alice Example", "address": "alice@example.org"}', '[]', NULL, NULL, NULL, NULL, 3, '2026-12-31 07:44:14.461+00', NULL, '2026-12-31 07:44:14.461+00');
INSERT INTO public.notifications VALUES ('01a2cb0e-7edc-706e-bf75-5ba93157cb1b', 'a876d274-c698-41ed-80e3-00e5a67dcea1', 'IDENTITY_ADDED', NULL, '{"at": "2026-12-31T07:44:14.554Z", "name": "Alice Example", "identifier": "alice@work.example", "identityId": "01a2cb0e-7ed7-7030-ac38-d2f3fec28440"}', '["de", "en"]', NULL, NULL, NULL, NULL, 6, '2026-12-31 07:44:14.554+00', NULL, '2026-12-31 07:44:14.554+00');


INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 'a876d274-c698-41ed-80e3-00e5a67dcea1', 1, 'USER', 'APPEND', 'Profile', 'Keycloak', '2026-12-31 07:44:14.461+00', '{"whole":{"createdAt":"2026-12-31T07:44:14.457Z","email":"alice@example.org","emailVerified":true,"enabled":true,"firstName":"Alice","id":"a876d274-c698-41ed-80e3-00e5a67dcea1","languages":[],"lastName":"Example","mutedKinds":[],"roles":["default-roles-postern","offline_access","uma_authorization"],"username":"alice"}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7e82-72c4-991e-ef75ab2dc3e2', 1, 'IDENTITY', 'APPEND', 'Identities', 'Keycloak', '2026-12-31 07:44:14.461+00', '{"whole":{"authMethod":"NONE","color":"#0082c9","createdAt":"2026-12-31T07:44:14.461Z","credentialsVersion":0,"displayName":"Alice Example","id":"01a2cb0e-7e82-72c4-991e-ef75ab2dc3e2","identifier":"alice@example.org","imap":null,"infos":{},"isDefault":true,"oauthProvider":null,"protocol":"SMTP","sentCopy":"AUTO","signature":null,"smtp":null,"status":"ACTIVE","type":"LOCAL"}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 'a876d274-c698-41ed-80e3-00e5a67dcea1', 2, 'USER', 'APPEND', 'Profile', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.538+00', '{"delta":{"languages":{"set":["de","en"]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7ed7-7030-ac38-d2f3fec28440', 1, 'IDENTITY', 'APPEND', 'Identities', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.554+00', '{"whole":{"authMethod":"PASSWORD","color":"#0082c9","createdAt":"2026-12-31T07:44:14.554Z","credentialsVersion":1,"displayName":null,"id":"01a2cb0e-7ed7-7030-ac38-d2f3fec28440","identifier":"alice@work.example","imap":null,"infos":{"a":"b"},"isDefault":false,"oauthProvider":null,"protocol":"SMTP","sentCopy":"AUTO","signature":"Grüße","smtp":{"host":"127.0.0.1","port":10926,"security":"NONE","username":"alice@work.example"},"status":"ACTIVE","type":"REMOTE"}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7ed7-7030-ac38-d2f3fec28440', 2, 'IDENTITY', 'APPEND', 'Identities', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.571+00', '{"delta":{"aliases":{"set":[{"address":"sales@work.example","displayName":"Verkauf","signature":"Ihr Team"}]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 1, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.59+00', '{"whole":{"attachments":[],"body":"Zeile 0 über nichts 🙂\nZeile 1 über nichts 🙂\nZeile 2 über nichts 🙂\nZeile 3 über nichts 🙂\nZeile 4 über nichts 🙂\nZeile 5 über nichts 🙂\nZeile 6 über nichts 🙂\nZeile 7 über nichts 🙂","bodyIsPlain":true,"createdAt":"2026-12-31T07:44:14.590Z","discussionId":"664a3aac-c868-474e-a9e2-e013a22f8e53","id":"01a2cb0e-7efa-710d-8373-6aedd987afcf","identity":{"id":"01a2cb0e-7e82-72c4-991e-ef75ab2dc3e2"},"importanceLevel":0,"inReplyTo":null,"messageId":"7a5df4c8-f24f-4511-b9fa-36754f24ba55@example.org","participants":[{"address":"jo@a.example","contactIds":[],"label":"Jo Müller","type":"TO"}],"references":[],"sendAt":null,"sentAt":null,"status":"EDITING","subject":"Often edited"}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 2, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.604+00', '{"delta":{"body":{"splice":[[26,46,"Line 1 as of revision 2"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 3, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.623+00', '{"delta":{"body":{"splice":[[55,75,"Line 2 as of revision 3"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 4, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.639+00', '{"delta":{"body":{"splice":[[84,104,"Line 3 as of revision 4"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 5, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.651+00', '{"delta":{"body":{"splice":[[113,133,"Line 4 as of revision 5"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 6, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.67+00', '{"delta":{"body":{"splice":[[142,162,"Line 5 as of revision 6"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 7, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.681+00', '{"delta":{"body":{"splice":[[171,191,"Line 6 as of revision 7"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 8, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.692+00', '{"delta":{"body":{"splice":[[200,220,"Line 7 as of revision 8"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 9, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.703+00', '{"delta":{"body":{"splice":[[0,20,"Line 0 as of revision 9"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 10, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.718+00', '{"delta":{"body":{"splice":[[51,52,"10"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 11, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.727+00', '{"delta":{"body":{"splice":[[81,82,"11"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 12, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.741+00', '{"delta":{"body":{"splice":[[111,112,"12"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 13, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.754+00', '{"delta":{"body":{"splice":[[141,142,"13"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 14, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.766+00', '{"delta":{"body":{"splice":[[171,172,"14"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 15, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.779+00', '{"delta":{"body":{"splice":[[201,202,"15"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 16, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.791+00', '{"delta":{"body":{"splice":[[231,232,"16"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 17, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.805+00', '{"delta":{"body":{"splice":[[22,23,"17"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 18, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.817+00', '{"delta":{"body":{"splice":[[53,54,"8"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 19, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.826+00', '{"delta":{"body":{"splice":[[83,84,"9"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 20, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.837+00', '{"delta":{"body":{"splice":[[112,114,"20"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 21, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.849+00', '{"delta":{"body":{"splice":[[142,144,"21"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 22, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.861+00', '{"delta":{"body":{"splice":[[172,174,"22"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 23, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.87+00', '{"delta":{"body":{"splice":[[202,204,"23"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 24, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.878+00', '{"delta":{"body":{"splice":[[232,234,"24"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 26, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.902+00', '{"delta":{"body":{"splice":[[52,54,"26"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 28, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.934+00', '{"delta":{"body":{"splice":[[113,114,"8"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 30, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.966+00', '{"delta":{"body":{"splice":[[172,174,"30"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 32, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.991+00', '{"delta":{"body":{"splice":[[232,234,"32"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 34, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.022+00', '{"delta":{"body":{"splice":[[52,54,"34"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 36, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.05+00', '{"delta":{"body":{"splice":[[112,114,"36"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 38, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.084+00', '{"delta":{"body":{"splice":[[173,174,"8"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 40, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.125+00', '{"delta":{"body":{"splice":[[232,234,"40"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 42, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.172+00', '{"delta":{"body":{"splice":[[52,54,"42"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 44, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.213+00', '{"delta":{"body":{"splice":[[112,114,"44"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 46, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.252+00', '{"delta":{"body":{"splice":[[172,174,"46"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 48, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.284+00', '{"delta":{"body":{"splice":[[233,234,"8"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 50, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.328+00', '{"delta":{"body":{"splice":[[52,54,"50"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 52, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.368+00', '{"delta":{"body":{"splice":[[112,114,"52"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 54, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.404+00', '{"delta":{"body":{"splice":[[172,174,"54"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 56, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.44+00', '{"delta":{"body":{"splice":[[232,234,"56"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 58, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.483+00', '{"delta":{"body":{"splice":[[53,54,"8"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 60, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.542+00', '{"delta":{"body":{"splice":[[112,114,"60"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 62, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.588+00', '{"delta":{"body":{"splice":[[172,174,"62"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 64, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.631+00', '{"delta":{"body":{"splice":[[232,234,"64"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 66, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.68+00', '{"delta":{"body":{"splice":[[52,54,"66"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 68, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.714+00', '{"delta":{"body":{"splice":[[113,114,"8"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-8376-736a-a1da-836b58432156', 2, 'DRAFT', 'DELETE', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.779+00', '{"delta":{}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-83b8-768d-80b0-06fb634fffd8', 2, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.85+00', '{"delta":{"attachments":{"set":[{"contentType":"application/octet-stream","fileName":"all.bin","id":"01a2cb0e-83e7-7276-a517-be336c3ee9d9","size":256}]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-83b8-768d-80b0-06fb634fffd8', 4, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.913+00', '{"delta":{"body":{"set":"<p>See the <b>file</b>.</p><img src=\"cid:e729ecbde2864800aadde9ff2b48aa4f@example.org\">"}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-846a-7271-88b2-f3555f3ea9fa', 1, 'GROUPWARE_OBJECT', 'APPEND', 'Contacts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.977+00', '{"whole":{"email":[{"params":{"type":"work"},"text":"anna@a.example"}],"fn":"Anna Åberg","n":{"given":"Anna","surname":"Åberg"},"title":[{"text":"Clerk"}]}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-846a-7271-88b2-f356e569b647', 1, 'GROUPWARE_OBJECT', 'APPEND', 'Contacts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.977+00', '{"whole":{"email":[{"text":"bo@a.example"}],"fn":"Bo Weiß"}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-846a-7271-88b2-f3571e68a53d', 1, 'GROUPWARE_OBJECT', 'APPEND', 'Contacts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.977+00', '{"whole":{"email":[{"group":"item1","text":"cy@a.example"}],"fn":"Cy without a UID","tel":[{"params":{"type":"cell"},"text":"+47 1"}],"x-ablabel":[{"group":"item1","text":"Club"}]}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-846a-7271-88b2-f3555f3ea9fa', 2, 'GROUPWARE_OBJECT', 'APPEND', 'Contacts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:16.025+00', '{"delta":{"note":{"set":"Edited by Alice"}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-84d7-73e6-9e33-7beffa2c10fa', 1, 'GROUPWARE_OBJECT', 'APPEND', 'Club', 'Alice Example <alice@example.org>', '2026-12-31 07:44:16.086+00', '{"whole":{"email":"zoya@b.example","fn":"Зоя"}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 25, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.89+00', '{"delta":{"body":{"splice":[[22,24,"25"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 27, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.919+00', '{"delta":{"body":{"splice":[[82,84,"27"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 29, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.949+00', '{"delta":{"body":{"splice":[[143,144,"9"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 31, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:14.978+00', '{"delta":{"body":{"splice":[[202,204,"31"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 33, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.005+00', '{"delta":{"body":{"splice":[[22,24,"33"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 35, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.033+00', '{"delta":{"body":{"splice":[[82,84,"35"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 37, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.067+00', '{"delta":{"body":{"splice":[[142,144,"37"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 39, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.098+00', '{"delta":{"body":{"splice":[[203,204,"9"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 41, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.145+00', '{"delta":{"body":{"splice":[[22,24,"41"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 43, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.184+00', '{"delta":{"body":{"splice":[[82,84,"43"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 45, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.228+00', '{"delta":{"body":{"splice":[[142,144,"45"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 47, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.268+00', '{"delta":{"body":{"splice":[[202,204,"47"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 49, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.307+00', '{"delta":{"body":{"splice":[[23,24,"9"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 51, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.351+00', '{"delta":{"body":{"splice":[[82,84,"51"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 53, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.389+00', '{"delta":{"body":{"splice":[[142,144,"53"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 55, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.416+00', '{"delta":{"body":{"splice":[[202,204,"55"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 57, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.466+00', '{"delta":{"body":{"splice":[[22,24,"57"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 59, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.521+00', '{"delta":{"body":{"splice":[[83,84,"9"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 61, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.567+00', '{"delta":{"body":{"splice":[[142,144,"61"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 63, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.611+00', '{"delta":{"body":{"splice":[[202,204,"63"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 65, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.661+00', '{"whole":{"attachments":[],"body":"Line 0 as of revision 65 🙂\nLine 1 as of revision 58 🙂\nLine 2 as of revision 59 🙂\nLine 3 as of revision 60 🙂\nLine 4 as of revision 61 🙂\nLine 5 as of revision 62 🙂\nLine 6 as of revision 63 🙂\nLine 7 as of revision 64 🙂","bodyIsPlain":true,"createdAt":"2026-12-31T07:44:14.590Z","discussionId":"664a3aac-c868-474e-a9e2-e013a22f8e53","id":"01a2cb0e-7efa-710d-8373-6aedd987afcf","identity":{"id":"01a2cb0e-7e82-72c4-991e-ef75ab2dc3e2"},"importanceLevel":0,"inReplyTo":null,"messageId":"7a5df4c8-f24f-4511-b9fa-36754f24ba55@example.org","participants":[{"address":"jo@a.example","contactIds":[],"label":"Jo Müller","type":"TO"}],"references":[],"sendAt":null,"sentAt":null,"status":"EDITING","subject":"Often edited"}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-7efa-710d-8373-6aedd987afcf', 67, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.695+00', '{"delta":{"body":{"splice":[[82,84,"67"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-8376-736a-a1da-836b58432156', 1, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.745+00', '{"whole":{"attachments":[],"body":"","bodyIsPlain":true,"createdAt":"2026-12-31T07:44:15.745Z","discussionId":"9d0f6b69-d3d1-485c-8b8c-fadad88f575c","id":"01a2cb0e-8376-736a-a1da-836b58432156","identity":{"id":"01a2cb0e-7e82-72c4-991e-ef75ab2dc3e2"},"importanceLevel":0,"inReplyTo":null,"messageId":"e458fc94-fa49-46e2-ba64-e4b7fd708ba0@example.org","participants":[],"references":[],"sendAt":null,"sentAt":null,"status":"EDITING","subject":"Thrown away"}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-83b8-768d-80b0-06fb634fffd8', 1, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.809+00', '{"whole":{"alias":"sales@work.example","attachments":[],"body":"","bodyIsPlain":false,"createdAt":"2026-12-31T07:44:15.809Z","discussionId":"1fdb1d81-b3b7-4ce3-a396-a3f82a01d5dc","id":"01a2cb0e-83b8-768d-80b0-06fb634fffd8","identity":{"id":"01a2cb0e-7ed7-7030-ac38-d2f3fec28440"},"importanceLevel":3,"inReplyTo":"first@a.example","messageId":"3bf889fd-64ef-465a-a977-09cd122ef0e9@work.example","participants":[{"address":"jo@a.example","contactIds":[],"label":"Jo Müller","type":"TO"}],"references":["first@a.example"],"sendAt":null,"sentAt":null,"status":"EDITING","subject":"Für später"}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-83b8-768d-80b0-06fb634fffd8', 3, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.883+00', '{"delta":{"attachments":{"set":[{"contentType":"application/octet-stream","fileName":"all.bin","id":"01a2cb0e-83e7-7276-a517-be336c3ee9d9","size":256},{"contentId":"e729ecbde2864800aadde9ff2b48aa4f@example.org","contentType":"image/png","fileName":"plan.png","id":"01a2cb0e-8407-77c7-9da8-15ad36e48cb1","size":7}]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-83b8-768d-80b0-06fb634fffd8', 5, 'DRAFT', 'MOVE', 'Outbox', 'Alice Example <alice@example.org>', '2026-12-31 07:44:15.942+00', '{"delta":{"sendAt":{"set":"2090-01-01T09:00:00.000Z"},"status":{"set":"SCHEDULED"}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-846a-7271-88b2-f356e569b647', 2, 'GROUPWARE_OBJECT', 'DELETE', 'Contacts', 'Alice Example <alice@example.org>', '2026-12-31 07:44:16.069+00', '{"delta":{}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb0e-84e3-77b7-a149-dc21a8d6a8a1', 1, 'GROUPWARE_OBJECT', 'APPEND', 'Notes', 'Alice Example <alice@example.org>', '2026-12-31 07:44:16.098+00', '{"whole":{"summary":"No contact"}}');


INSERT INTO public.seaql_migrations VALUES ('m0001_users', 1798703053);
INSERT INTO public.seaql_migrations VALUES ('m0002_drafts', 1798703053);
INSERT INTO public.seaql_migrations VALUES ('m0003_queues', 1798703053);
INSERT INTO public.seaql_migrations VALUES ('m0004_accounts', 1798703053);
INSERT INTO public.seaql_migrations VALUES ('m0005_composing', 1798703053);
INSERT INTO public.seaql_migrations VALUES ('m0006_blocked_users', 1798703053);
INSERT INTO public.seaql_migrations VALUES ('m0007_reading', 1798703053);
INSERT INTO public.seaql_migrations VALUES ('m0008_groupware', 1798703054);
INSERT INTO public.seaql_migrations VALUES ('m0009_file_store', 1798703054);
INSERT INTO public.seaql_migrations VALUES ('m0010_search_index', 1798703054);


INSERT INTO public.users VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 'alice', 'alice@example.org', true, 'Alice', 'Example', true, '["default-roles-postern", "offline_access", "uma_authorization"]', '[]', '["de", "en"]', '[]', '2026-12-31 07:44:14+00', 89, 8516, 2, '2026-12-31 07:44:14.457+00', '2026-12-31 07:44:14.538+00', NULL, false);


ALTER TABLE ONLY public.attachments
    ADD CONSTRAINT attachments_pkey PRIMARY KEY (user_id, id);


ALTER TABLE ONLY public.changes
    ADD CONSTRAINT changes_pkey PRIMARY KEY (user_id, seq);


ALTER TABLE ONLY public.contact_addresses
    ADD CONSTRAINT contact_addresses_pkey PRIMARY KEY (user_id, contact_id, address_key);


ALTER TABLE ONLY public.correspondents
    ADD CONSTRAINT correspondents_pkey PRIMARY KEY (user_id, address_key);


ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_pkey PRIMARY KEY (id);


ALTER TABLE ONLY public.drafts
    ADD CONSTRAINT drafts_pkey PRIMARY KEY (user_id, id);


ALTER TABLE ONLY public.ended_sessions
    ADD CONSTRAINT ended_sessions_pkey PRIMARY KEY (digest);


ALTER TABLE ONLY public.grants
    ADD CONSTRAINT grants_pkey PRIMARY KEY (user_id, identity_id);


ALTER TABLE ONLY public.groupware_objects
    ADD CONSTRAINT groupware_objects_pkey PRIMARY KEY (user_id, id);


ALTER TABLE ONLY public.identities
    ADD CONSTRAINT identities_pkey PRIMARY KEY (user_id, id);


ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_pkey PRIMARY KEY (id);


ALTER TABLE ONLY public.local_aliases
    ADD CONSTRAINT local_aliases_pkey PRIMARY KEY (address_key);


ALTER TABLE ONLY public.markers
    ADD CONSTRAINT markers_pkey PRIMARY KEY (digest);


ALTER TABLE ONLY public.notifications
    ADD CONSTRAINT notifications_pkey PRIMARY KEY (id);


ALTER TABLE ONLY public.provisionings
    ADD CONSTRAINT provisionings_pkey PRIMARY KEY (user_id, target);


ALTER TABLE ONLY public.revisions
    ADD CONSTRAINT revisions_pkey PRIMARY KEY (user_id, object_id, number);


ALTER TABLE ONLY public.seaql_migrations
    ADD CONSTRAINT seaql_migrations_pkey PRIMARY KEY (version);


ALTER TABLE ONLY public.search_shards
    ADD CONSTRAINT search_shards_pkey PRIMARY KEY (user_id, number);


ALTER TABLE ONLY public.states
    ADD CONSTRAINT states_pkey PRIMARY KEY (name);


ALTER TABLE ONLY public.tickets
    ADD CONSTRAINT tickets_pkey PRIMARY KEY (digest);


ALTER TABLE ONLY public.usages
    ADD CONSTRAINT usages_pkey PRIMARY KEY (id);


ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (id);


CREATE INDEX attachments_by_id ON public.attachments USING btree (id);


CREATE INDEX contact_addresses_by_user_id_address_key ON public.contact_addresses USING btree (user_id, address_key);


CREATE INDEX deliveries_by_notification_id ON public.deliveries USING btree (notification_id);


CREATE INDEX deliveries_by_status ON public.deliveries USING btree (status) WHERE (status = 'FAILED'::text);


CREATE INDEX drafts_by_user_id_change_seq ON public.drafts USING btree (user_id, change_seq);


CREATE INDEX groupware_objects_by_user_id_kind_change_seq ON public.groupware_objects USING btree (user_id, kind, change_seq);


CREATE UNIQUE INDEX groupware_objects_by_user_id_kind_uid ON public.groupware_objects USING btree (user_id, kind, uid);


CREATE INDEX identities_by_identifier_key ON public.identities USING btree (identifier_key);


CREATE UNIQUE INDEX identities_by_user_id_identifier_key_protocol ON public.identities USING btree (user_id, identifier_key, protocol);


CREATE INDEX jobs_by_kind_available_at ON public.jobs USING btree (kind, available_at);


CREATE INDEX jobs_by_subject_id ON public.jobs USING btree (subject_id);


CREATE INDEX local_aliases_by_user_id ON public.local_aliases USING btree (user_id);


CREATE UNIQUE INDEX notifications_by_idempotency_key ON public.notifications USING btree (idempotency_key) WHERE (idempotency_key IS NOT NULL);


CREATE INDEX notifications_by_user_id_inbox_seq ON public.notifications USING btree (user_id, inbox_seq);


CREATE INDEX tickets_by_user_id ON public.tickets USING btree (user_id);


CREATE INDEX usages_by_digest_used_at ON public.usages USING btree (digest, used_at);


CREATE INDEX users_by_email ON public.users USING btree (email);


CREATE INDEX users_by_username_id ON public.users USING btree (username, id);


ALTER TABLE ONLY public.attachments
    ADD CONSTRAINT attachments_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY public.changes
    ADD CONSTRAINT changes_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY public.contact_addresses
    ADD CONSTRAINT contact_addresses_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY public.correspondents
    ADD CONSTRAINT correspondents_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_notification_id_fkey FOREIGN KEY (notification_id) REFERENCES public.notifications(id) ON DELETE CASCADE;


ALTER TABLE ONLY public.drafts
    ADD CONSTRAINT drafts_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY public.grants
    ADD CONSTRAINT grants_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY public.groupware_objects
    ADD CONSTRAINT groupware_objects_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY public.identities
    ADD CONSTRAINT identities_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY public.local_aliases
    ADD CONSTRAINT local_aliases_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY public.notifications
    ADD CONSTRAINT notifications_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY public.provisionings
    ADD CONSTRAINT provisionings_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY public.revisions
    ADD CONSTRAINT revisions_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY public.search_shards
    ADD CONSTRAINT search_shards_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY public.tickets
    ADD CONSTRAINT tickets_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


