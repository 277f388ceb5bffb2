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


INSERT INTO public.attachments VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-852b-743b-a6b1-10be725eca19', '01a2cb34-851e-72ab-af15-50e75316cda7', 256, NULL, '\x000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f202122232425262728292a2b2c2d2e2f303132333435363738393a3b3c3d3e3f404142434445464748494a4b4c4d4e4f505152535455565758595a5b5c5d5e5f606162636465666768696a6b6c6d6e6f707172737475767778797a7b7c7d7e7f808182838485868788898a8b8c8d8e8f909192939495969798999a9b9c9d9e9fa0a1a2a3a4a5a6a7a8a9aaabacadaeafb0b1b2b3b4b5b6b7b8b9babbbcbdbebfc0c1c2c3c4c5c6c7c8c9cacbcccdcecfd0d1d2d3d4d5d6d7d8d9dadbdcdddedfe0e1e2e3e4e5e6e7e8e9eaebecedeeeff0f1f2f3f4f5f6f7f8f9fafbfcfdfeff');
INSERT INTO public.attachments VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-8540-7650-b009-2c4981fb63ab', '01a2cb34-851e-72ab-af15-50e75316cda7', 7, NULL, '\x70696374757265');


INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 1, 'CREATED', 'USER', 'a876d274-c698-41ed-80e3-00e5a67dcea1', '2026-12-31 08:25:44.824+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 2, 'CREATED', 'IDENTITY', '01a2cb34-7e7e-76f7-baeb-fc4ee02c95ac', '2026-12-31 08:25:44.824+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 3, 'CREATED', 'NOTIFICATION', '01a2cb34-7e7e-76f7-baeb-fc4f188e35c9', '2026-12-31 08:25:44.824+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 4, 'UPDATED', 'USER', 'a876d274-c698-41ed-80e3-00e5a67dcea1', '2026-12-31 08:25:44.962+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 5, 'CREATED', 'IDENTITY', '01a2cb34-7f11-70b9-b1b6-1fb63d66bd57', '2026-12-31 08:25:44.98+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 6, 'CREATED', 'NOTIFICATION', '01a2cb34-7f19-73b3-8e73-a5069bcba5f8', '2026-12-31 08:25:44.98+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 7, 'UPDATED', 'IDENTITY', '01a2cb34-7f11-70b9-b1b6-1fb63d66bd57', '2026-12-31 08:25:45.001+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 8, 'CREATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.018+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 9, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.034+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 10, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.047+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 11, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.063+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 12, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.076+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 13, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.093+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 14, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.111+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 15, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.129+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 16, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.143+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 17, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.154+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 18, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.167+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 19, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.191+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 20, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.214+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 21, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.225+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 22, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.235+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 23, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.247+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 24, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.264+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 25, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.272+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 26, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.284+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 27, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.312+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 28, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.583+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 29, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.64+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 30, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.778+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 31, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.839+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 32, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.875+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 33, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.891+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 34, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.905+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 35, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.919+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 36, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.932+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 37, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.95+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 38, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.979+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 39, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:45.995+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 40, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.023+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 41, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.045+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 42, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.064+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 43, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.083+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 44, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.105+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 45, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.119+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 46, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.14+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 47, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.164+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 48, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.18+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 49, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.19+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 50, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.208+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 51, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.217+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 52, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.231+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 53, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.241+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 54, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.256+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 55, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.267+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 56, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.277+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 57, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.29+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 58, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.304+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 59, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.313+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 61, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.335+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 63, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.355+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 65, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.379+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 67, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.398+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 69, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.421+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 71, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.445+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 73, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.464+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 75, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.492+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 77, 'DELETED', 'DRAFT', '01a2cb34-8507-70ed-9aa7-d8d124595258', '2026-12-31 08:25:46.518+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 79, 'UPDATED', 'DRAFT', '01a2cb34-851e-72ab-af15-50e75316cda7', '2026-12-31 08:25:46.54+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 81, 'UPDATED', 'DRAFT', '01a2cb34-851e-72ab-af15-50e75316cda7', '2026-12-31 08:25:46.573+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 83, 'CREATED', 'GROUPWARE_OBJECT', '01a2cb34-8568-743c-9a54-8d579064c40d', '2026-12-31 08:25:46.599+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 84, 'CREATED', 'GROUPWARE_OBJECT', '01a2cb34-8568-743c-9a54-8d582f072915', '2026-12-31 08:25:46.599+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 85, 'CREATED', 'GROUPWARE_OBJECT', '01a2cb34-8568-743c-9a54-8d59b4b7b4d2', '2026-12-31 08:25:46.599+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 86, 'UPDATED', 'GROUPWARE_OBJECT', '01a2cb34-8568-743c-9a54-8d579064c40d', '2026-12-31 08:25:46.621+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 88, 'CREATED', 'GROUPWARE_OBJECT', '01a2cb34-85a4-77da-a69b-122de9a2c38e', '2026-12-31 08:25:46.659+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 60, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.323+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 62, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.345+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 64, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.367+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 66, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.39+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 68, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.413+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 70, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.433+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 72, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.455+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 74, 'UPDATED', 'DRAFT', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '2026-12-31 08:25:46.474+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 76, 'CREATED', 'DRAFT', '01a2cb34-8507-70ed-9aa7-d8d124595258', '2026-12-31 08:25:46.504+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 78, 'CREATED', 'DRAFT', '01a2cb34-851e-72ab-af15-50e75316cda7', '2026-12-31 08:25:46.529+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 80, 'UPDATED', 'DRAFT', '01a2cb34-851e-72ab-af15-50e75316cda7', '2026-12-31 08:25:46.561+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 82, 'UPDATED', 'DRAFT', '01a2cb34-851e-72ab-af15-50e75316cda7', '2026-12-31 08:25:46.585+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 87, 'DELETED', 'GROUPWARE_OBJECT', '01a2cb34-8568-743c-9a54-8d582f072915', '2026-12-31 08:25:46.64+00');
INSERT INTO public.changes VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 89, 'CREATED', 'GROUPWARE_OBJECT', '01a2cb34-85b0-7333-af00-9c21bac82dab', '2026-12-31 08:25:46.671+00');


INSERT INTO public.contact_addresses VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 'cy@a.example', 'cy@a.example', 'Cy without a UID', ' cy without a uid example', '01a2cb34-8568-743c-9a54-8d59b4b7b4d2');
INSERT INTO public.contact_addresses VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 'anna@a.example', 'anna@a.example', 'Anna Åberg', ' anna aberg a example', '01a2cb34-8568-743c-9a54-8d579064c40d');
INSERT INTO public.contact_addresses VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 'zoya@b.example', 'zoya@b.example', 'Зоя', ' зоя zoya b example', '01a2cb34-85a4-77da-a69b-122de9a2c38e');


INSERT INTO public.correspondents VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '', '', NULL, '', 0, '2026-12-31 08:25:46.702+00');


INSERT INTO public.deliveries VALUES ('01a2cb34-7e83-72b0-abe9-fae0d91fd71e', '01a2cb34-7e7e-76f7-baeb-fc4f188e35c9', 'a876d274-c698-41ed-80e3-00e5a67dcea1', 'alice@example.org', 'PENDING', 0, NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a2cb34-7f1a-7517-a4b1-538a6d72751c', '01a2cb34-7f19-73b3-8e73-a5069bcba5f8', 'a876d274-c698-41ed-80e3-00e5a67dcea1', 'alice@example.org', 'PENDING', 0, NULL, NULL);


INSERT INTO public.drafts VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', '01a2cb34-7e7e-76f7-baeb-fc4ee02c95ac', 'EDITING', 'Often edited', true, 'Line 0 as of revision 65 🙂 Line 1 as of revision 66 🙂 Line 2 as of revision 67 🙂 Line 3 as of revision 68 🙂 Line 4 as of revision 61 🙂 Line 5 as of revision 62 🙂 Line 6 as of revision 63 🙂 Line 7 as o', '[{"type": "TO", "label": "Jo Müller", "address": "jo@a.example", "contactIds": []}]', 'Jo Müller
jo@a.example', 0, 'c374f845-b42c-4498-abd4-82ecfd03037d', '49f8aaae-a2d8-41b8-ae65-fae8178c23e4@example.org', NULL, '[]', '[]', NULL, NULL, NULL, NULL, '[]', NULL, 75, 68, '2026-12-31 08:25:45.018+00', '2026-12-31 08:25:46.492+00', NULL, 'Line 0 as of revision 65 🙂
Line 1 as of revision 66 🙂
Line 2 as of revision 67 🙂
Line 3 as of revision 68 🙂
Line 4 as of revision 61 🙂
Line 5 as of revision 62 🙂
Line 6 as of revision 63 🙂
Line 7 as of revision 64 🙂', NULL, NULL, NULL);
INSERT INTO public.drafts VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-8507-70ed-9aa7-d8d124595258', '01a2cb34-7e7e-76f7-baeb-fc4ee02c95ac', 'EDITING', 'Thrown away', true, '', '[]', '', 0, 'ee288c6f-d7b3-406a-ab4d-e2d4596ee1b0', 'aa563a0d-ff8d-4327-aba1-ada009eda2df@example.org', NULL, '[]', '[]', NULL, NULL, NULL, NULL, '[]', NULL, 77, 2, '2026-12-31 08:25:46.504+00', '2026-12-31 08:25:46.518+00', '2026-12-31 08:25:46.518+00', '', NULL, NULL, NULL);
INSERT INTO public.drafts VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-851e-72ab-af15-50e75316cda7', '01a2cb34-7f11-70b9-b1b6-1fb63d66bd57', 'SCHEDULED', 'Für später', false, 'See the file.', '[{"type": "TO", "label": "Jo Müller", "address": "jo@a.example", "contactIds": []}]', 'Jo Müller
jo@a.example', 3, 'c22aab5f-0393-4566-b868-20a328a42204', '918e109f-2647-4c6d-a1f4-08be369467a0@work.example', 'first@a.example', '["first@a.example"]', '[{"id": "01a2cb34-852b-743b-a6b1-10be725eca19", "size": 256, "fileName": "all.bin", "contentType": "application/octet-stream"}, {"id": "01a2cb34-8540-7650-b009-2c4981fb63ab", "size": 7, "fileName": "plan.png", "contentId": "35feaeeaf421406ba5c36841f7c6a876@example.org", "contentType": "image/png"}]', '2090-01-01 09:00:00+00', NULL, 4, NULL, '[{"status": "PENDING", "address": "jo@a.example", "sent_at": null, "attempts": 0, "last_error": null, "awaits_answer": false}]', NULL, 82, 5, '2026-12-31 08:25:46.529+00', '2026-12-31 08:25:46.585+00', NULL, '<p>See the <b>file</b>.</p><img src="cid:35feaeeaf421406ba5c36841f7c6a876@example.org">', 'sales@work.example', NULL, NULL);


INSERT INTO public.groupware_objects VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-8568-743c-9a54-8d59b4b7b4d2', 'CONTACT', '4772477048323134617948664a3251586b4f4172', 'Contacts', 85, 1, '2026-12-31 08:25:46.599+00', '2026-12-31 08:25:46.599+00', NULL, 'Club
item1
+47 1
cell
Cy without a UID
cy@a.example
item1', '{"email":[{"group":"item1","text":"cy@a.example"}],"fn":"Cy without a UID","tel":[{"params":{"type":"cell"},"text":"+47 1"}],"x-ablabel":[{"group":"item1","text":"Club"}]}');
INSERT INTO public.groupware_objects VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-8568-743c-9a54-8d579064c40d', 'CONTACT', 'edited', 'Contacts', 86, 2, '2026-12-31 08:25:46.599+00', '2026-12-31 08:25:46.621+00', NULL, 'Clerk
Edited by Alice
Åberg
Anna
Anna Åberg
anna@a.example
work', '{"email":[{"params":{"type":"work"},"text":"anna@a.example"}],"fn":"Anna Åberg","n":{"given":"Anna","surname":"Åberg"},"note":"Edited by Alice","title":[{"text":"Clerk"}]}');
INSERT INTO public.groupware_objects VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-8568-743c-9a54-8d582f072915', 'CONTACT', 'deleted', 'Contacts', 87, 2, '2026-12-31 08:25:46.599+00', '2026-12-31 08:25:46.64+00', '2026-12-31 08:25:46.64+00', 'Bo Weiß
bo@a.example', '{"email":[{"text":"bo@a.example"}],"fn":"Bo Weiß"}');
INSERT INTO public.groupware_objects VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-85a4-77da-a69b-122de9a2c38e', 'CONTACT', 'typed', 'Club', 88, 1, '2026-12-31 08:25:46.659+00', '2026-12-31 08:25:46.659+00', NULL, 'Зоя
zoya@b.example', '{"email":"zoya@b.example","fn":"Зоя"}');
INSERT INTO public.groupware_objects VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-85b0-7333-af00-9c21bac82dab', 'NOTE', 'note', 'Notes', 89, 1, '2026-12-31 08:25:46.671+00', '2026-12-31 08:25:46.671+00', NULL, 'No contact', '{"summary":"No contact"}');


INSERT INTO public.identities VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7e7e-76f7-baeb-fc4ee02c95ac', 'alice@example.org', 'alice@example.org', 'SMTP', 'LOCAL', 'ACTIVE', 'Alice Example', '#0082c9', NULL, true, '{}', NULL, NULL, NULL, NULL, 0, 'NONE', NULL, 'AUTO', NULL, '[]', 1, '2026-12-31 08:25:44.824+00', '2026-12-31 08:25:44.824+00', NULL, NULL);
INSERT INTO public.identities VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f11-70b9-b1b6-1fb63d66bd57', 'alice@work.example', 'alice@work.example', 'SMTP', 'REMOTE', 'ACTIVE', NULL, '#0082c9', 'Grüße', false, '{"a": "b"}', NULL, '{"host": "127.0.0.1", "port": 10926, "security": "NONE", "username": "alice@work.example"}', NULL, '\xdfece201d753cb11a73a3db6d24505d76cd9e50b21bfb7177e25d50c6456716feee79869ca8bca047c2f52918cff5324a468eedb2ecfb4689a099aea425e21f93c', 1, 'PASSWORD', NULL, 'AUTO', NULL, '[]', 2, '2026-12-31 08:25:44.98+00', '2026-12-31 08:25:45.001+00', '[{"address": "sales@work.example", "signature": "Ihr Team", "displayName": "Verkauf"}]', NULL);


INSERT INTO public.jobs VALUES ('29b51035-1965-be48-08b9-b342d6152d45', 'SWEEP', NULL, '29b51035-1965-be48-08b9-b342d6152d45', NULL, '2026-12-31 09:25:44.405+00', '2026-12-31 09:25:44.405+00', 0);
INSERT INTO public.jobs VALUES ('01a2cb34-7e7d-7163-a7ed-354658df190d', 'CLEAN_UP', 'a876d274-c698-41ed-80e3-00e5a67dcea1', '5c47f0b6-a911-4d7a-bdae-85a31695117e', NULL, '2026-12-31 13:56:28.824+00', '2026-12-31 13:56:28.824+00', 0);
INSERT INTO public.jobs VALUES ('01a2cb34-7e84-746a-8997-d471627ac574', 'DELIVERY', 'a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7e83-72b0-abe9-fae0d91fd71e', NULL, '2026-12-31 08:25:44.824+00', '2026-12-31 08:25:44.824+00', 0);
INSERT INTO public.jobs VALUES ('01a2cb34-7f16-77f2-9a33-78e1ddd3b7e7', 'CHECK_IDENTITY', 'a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f11-70b9-b1b6-1fb63d66bd57', NULL, '2026-12-31 08:25:44.98+00', '2026-12-31 08:25:44.98+00', 0);
INSERT INTO public.jobs VALUES ('01a2cb34-7f1a-7517-a4b1-538b1a822c67', 'DELIVERY', 'a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f1a-7517-a4b1-538a6d72751c', NULL, '2026-12-31 08:25:44.98+00', '2026-12-31 08:25:44.98+00', 0);
INSERT INTO public.jobs VALUES ('01a2cb34-855a-7404-ae78-c0f62d2f0fa6', 'SEND', 'a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-851e-72ab-af15-50e75316cda7', NULL, '2090-01-01 09:00:00+00', '2090-01-01 09:00:00+00', 0);


INSERT INTO public.markers VALUES ('uyawNPKJbpzeeUQWrmi1/DsNtP77s6SBt5XbXpFYnjc=');


INSERT INTO public.notifications VALUES ('01a2cb34-7e7e-76f7-baeb-fc4f188e35c9', 'a876d274-c698-41ed-80e3-00e5a67dcea1', 'WELCOME', NULL, '{"at": "2026-12-31T08:25:44.824Z", "name": "Alice Example", "address": "alice@example.org"}', '[]', NULL, NULL, NULL, NULL, 3, '2026-12-31 08:25:44.824+00', NULL, '2026-12-31 08:25:44.824+00');
INSERT INTO public.notifications VALUES ('01a2cb34-7f19-73b3-8e73-a5069bcba5f8', 'a876d274-c698-41ed-80e3-00e5a67dcea1', 'IDENTITY_ADDED', NULL, '{"at": "2026-12-31T08:25:44.980Z", "name": "Alice Example", "identifier": "alice@work.example", "identityId": "01a2cb34-7f11-70b9-b1b6-1fb63d66bd57"}', '["de", "en"]', NULL, NULL, NULL, NULL, 6, '2026-12-31 08:25:44.98+00', NULL, '2026-12-31 08:25:44.98+00');


INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 'a876d274-c698-41ed-80e3-00e5a67dcea1', 1, 'USER', 'APPEND', 'Profile', 'Keycloak', '2026-12-31 08:25:44.824+00', '{"whole":{"createdAt":"2026-12-31T08:25:44.816Z","email":"alice@example.org","emailVerified":true,"enabled":true,"firstName":"Alice","id":"a876d274-c698-41ed-80e3-00e5a67dcea1","languages":[],"lastName":"Example","mutedKinds":[],"roles":["default-roles-postern","offline_access","uma_authorization"],"username":"alice"}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7e7e-76f7-baeb-fc4ee02c95ac', 1, 'IDENTITY', 'APPEND', 'Identities', 'Keycloak', '2026-12-31 08:25:44.824+00', '{"whole":{"authMethod":"NONE","color":"#0082c9","createdAt":"2026-12-31T08:25:44.824Z","credentialsVersion":0,"displayName":"Alice Example","id":"01a2cb34-7e7e-76f7-baeb-fc4ee02c95ac","identifier":"alice@example.org","imap":null,"infos":{},"isDefault":true,"oauthProvider":null,"protocol":"SMTP","sentCopy":"AUTO","signature":null,"smtp":null,"status":"ACTIVE","type":"LOCAL"}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 'a876d274-c698-41ed-80e3-00e5a67dcea1', 2, 'USER', 'APPEND', 'Profile', 'Alice Example <alice@example.org>', '2026-12-31 08:25:44.962+00', '{"delta":{"languages":{"set":["de","en"]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f11-70b9-b1b6-1fb63d66bd57', 1, 'IDENTITY', 'APPEND', 'Identities', 'Alice Example <alice@example.org>', '2026-12-31 08:25:44.98+00', '{"whole":{"authMethod":"PASSWORD","color":"#0082c9","createdAt":"2026-12-31T08:25:44.980Z","credentialsVersion":1,"displayName":null,"id":"01a2cb34-7f11-70b9-b1b6-1fb63d66bd57","identifier":"alice@work.example","imap":null,"infos":{"a":"b"},"isDefault":false,"oauthProvider":null,"protocol":"SMTP","sentCopy":"AUTO","signature":"Grüße","smtp":{"host":"127.0.0.1","port":10926,"security":"NONE","username":"alice@work.example"},"status":"ACTIVE","type":"REMOTE"}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f11-70b9-b1b6-1fb63d66bd57', 2, 'IDENTITY', 'APPEND', 'Identities', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.001+00', '{"delta":{"aliases":{"set":[{"address":"sales@work.example","displayName":"Verkauf","signature":"Ihr Team"}]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 1, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.018+00', '{"whole":{"attachments":[],"body":"Zeile 0 über nichts 🙂\nZeile 1 über nichts 🙂\nZeile 2 über nichts 🙂\nZeile 3 über nichts 🙂\nZeile 4 über nichts 🙂\nZeile 5 über nichts 🙂\nZeile 6 über nichts 🙂\nZeile 7 über nichts 🙂","bodyIsPlain":true,"createdAt":"2026-12-31T08:25:45.018Z","discussionId":"c374f845-b42c-4498-abd4-82ecfd03037d","id":"01a2cb34-7f34-7561-9af5-45ca96114d6b","identity":{"id":"01a2cb34-7e7e-76f7-baeb-fc4ee02c95ac"},"importanceLevel":0,"inReplyTo":null,"messageId":"49f8aaae-a2d8-41b8-ae65-fae8178c23e4@example.org","participants":[{"address":"jo@a.example","contactIds":[],"label":"Jo Müller","type":"TO"}],"references":[],"sendAt":null,"sentAt":null,"status":"EDITING","subject":"Often edited"}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 2, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.034+00', '{"delta":{"body":{"splice":[[26,46,"Line 1 as of revision 2"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 3, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.047+00', '{"delta":{"body":{"splice":[[55,75,"Line 2 as of revision 3"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 4, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.063+00', '{"delta":{"body":{"splice":[[84,104,"Line 3 as of revision 4"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 5, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.076+00', '{"delta":{"body":{"splice":[[113,133,"Line 4 as of revision 5"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 6, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.093+00', '{"delta":{"body":{"splice":[[142,162,"Line 5 as of revision 6"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 7, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.111+00', '{"delta":{"body":{"splice":[[171,191,"Line 6 as of revision 7"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 8, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.129+00', '{"delta":{"body":{"splice":[[200,220,"Line 7 as of revision 8"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 9, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.143+00', '{"delta":{"body":{"splice":[[0,20,"Line 0 as of revision 9"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 10, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.154+00', '{"delta":{"body":{"splice":[[51,52,"10"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 11, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.167+00', '{"delta":{"body":{"splice":[[81,82,"11"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 12, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.191+00', '{"delta":{"body":{"splice":[[111,112,"12"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 13, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.214+00', '{"delta":{"body":{"splice":[[141,142,"13"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 14, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.225+00', '{"delta":{"body":{"splice":[[171,172,"14"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 15, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.235+00', '{"delta":{"body":{"splice":[[201,202,"15"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 16, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.247+00', '{"delta":{"body":{"splice":[[231,232,"16"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 17, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.264+00', '{"delta":{"body":{"splice":[[22,23,"17"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 18, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.272+00', '{"delta":{"body":{"splice":[[53,54,"8"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 19, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.284+00', '{"delta":{"body":{"splice":[[83,84,"9"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 20, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.312+00', '{"delta":{"body":{"splice":[[112,114,"20"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 21, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.583+00', '{"delta":{"body":{"splice":[[142,144,"21"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 22, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.64+00', '{"delta":{"body":{"splice":[[172,174,"22"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 23, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.778+00', '{"delta":{"body":{"splice":[[202,204,"23"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 24, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.839+00', '{"delta":{"body":{"splice":[[232,234,"24"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 26, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.891+00', '{"delta":{"body":{"splice":[[52,54,"26"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 28, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.919+00', '{"delta":{"body":{"splice":[[113,114,"8"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 30, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.95+00', '{"delta":{"body":{"splice":[[172,174,"30"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 32, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.995+00', '{"delta":{"body":{"splice":[[232,234,"32"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 34, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.045+00', '{"delta":{"body":{"splice":[[52,54,"34"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 36, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.083+00', '{"delta":{"body":{"splice":[[112,114,"36"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 38, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.119+00', '{"delta":{"body":{"splice":[[173,174,"8"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 40, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.164+00', '{"delta":{"body":{"splice":[[232,234,"40"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 42, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.19+00', '{"delta":{"body":{"splice":[[52,54,"42"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 44, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.217+00', '{"delta":{"body":{"splice":[[112,114,"44"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 46, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.241+00', '{"delta":{"body":{"splice":[[172,174,"46"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 48, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.267+00', '{"delta":{"body":{"splice":[[233,234,"8"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 50, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.29+00', '{"delta":{"body":{"splice":[[52,54,"50"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 52, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.313+00', '{"delta":{"body":{"splice":[[112,114,"52"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 54, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.335+00', '{"delta":{"body":{"splice":[[172,174,"54"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 56, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.355+00', '{"delta":{"body":{"splice":[[232,234,"56"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 58, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.379+00', '{"delta":{"body":{"splice":[[53,54,"8"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 60, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.398+00', '{"delta":{"body":{"splice":[[112,114,"60"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 62, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.421+00', '{"delta":{"body":{"splice":[[172,174,"62"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 64, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.445+00', '{"delta":{"body":{"splice":[[232,234,"64"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 66, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.464+00', '{"delta":{"body":{"splice":[[52,54,"66"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 68, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.492+00', '{"delta":{"body":{"splice":[[113,114,"8"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-8507-70ed-9aa7-d8d124595258', 2, 'DRAFT', 'DELETE', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.518+00', '{"delta":{}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-851e-72ab-af15-50e75316cda7', 2, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.54+00', '{"delta":{"attachments":{"set":[{"contentType":"application/octet-stream","fileName":"all.bin","id":"01a2cb34-852b-743b-a6b1-10be725eca19","size":256}]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-851e-72ab-af15-50e75316cda7', 4, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.573+00', '{"delta":{"body":{"set":"<p>See the <b>file</b>.</p><img src=\"cid:35feaeeaf421406ba5c36841f7c6a876@example.org\">"}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-8568-743c-9a54-8d579064c40d', 1, 'GROUPWARE_OBJECT', 'APPEND', 'Contacts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.599+00', '{"whole":{"email":[{"params":{"type":"work"},"text":"anna@a.example"}],"fn":"Anna Åberg","n":{"given":"Anna","surname":"Åberg"},"title":[{"text":"Clerk"}]}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-8568-743c-9a54-8d582f072915', 1, 'GROUPWARE_OBJECT', 'APPEND', 'Contacts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.599+00', '{"whole":{"email":[{"text":"bo@a.example"}],"fn":"Bo Weiß"}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-8568-743c-9a54-8d59b4b7b4d2', 1, 'GROUPWARE_OBJECT', 'APPEND', 'Contacts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.599+00', '{"whole":{"email":[{"group":"item1","text":"cy@a.example"}],"fn":"Cy without a UID","tel":[{"params":{"type":"cell"},"text":"+47 1"}],"x-ablabel":[{"group":"item1","text":"Club"}]}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-8568-743c-9a54-8d579064c40d', 2, 'GROUPWARE_OBJECT', 'APPEND', 'Contacts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.621+00', '{"delta":{"note":{"set":"Edited by Alice"}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-85a4-77da-a69b-122de9a2c38e', 1, 'GROUPWARE_OBJECT', 'APPEND', 'Club', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.659+00', '{"whole":{"email":"zoya@b.example","fn":"Зоя"}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 25, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.875+00', '{"delta":{"body":{"splice":[[22,24,"25"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 27, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.905+00', '{"delta":{"body":{"splice":[[82,84,"27"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 29, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.932+00', '{"delta":{"body":{"splice":[[143,144,"9"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 31, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:45.979+00', '{"delta":{"body":{"splice":[[202,204,"31"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 33, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.023+00', '{"delta":{"body":{"splice":[[22,24,"33"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 35, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.064+00', '{"delta":{"body":{"splice":[[82,84,"35"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 37, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.105+00', '{"delta":{"body":{"splice":[[142,144,"37"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 39, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.14+00', '{"delta":{"body":{"splice":[[203,204,"9"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 41, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.18+00', '{"delta":{"body":{"splice":[[22,24,"41"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 43, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.208+00', '{"delta":{"body":{"splice":[[82,84,"43"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 45, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.231+00', '{"delta":{"body":{"splice":[[142,144,"45"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 47, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.256+00', '{"delta":{"body":{"splice":[[202,204,"47"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 49, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.277+00', '{"delta":{"body":{"splice":[[23,24,"9"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 51, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.304+00', '{"delta":{"body":{"splice":[[82,84,"51"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 53, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.323+00', '{"delta":{"body":{"splice":[[142,144,"53"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 55, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.345+00', '{"delta":{"body":{"splice":[[202,204,"55"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 57, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.367+00', '{"delta":{"body":{"splice":[[22,24,"57"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 59, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.39+00', '{"delta":{"body":{"splice":[[83,84,"9"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 61, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.413+00', '{"delta":{"body":{"splice":[[142,144,"61"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 63, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.433+00', '{"delta":{"body":{"splice":[[202,204,"63"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 65, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.455+00', '{"whole":{"attachments":[],"body":"Line 0 as of revision 65 🙂\nLine 1 as of revision 58 🙂\nLine 2 as of revision 59 🙂\nLine 3 as of revision 60 🙂\nLine 4 as of revision 61 🙂\nLine 5 as of revision 62 🙂\nLine 6 as of revision 63 🙂\nLine 7 as of revision 64 🙂","bodyIsPlain":true,"createdAt":"2026-12-31T08:25:45.018Z","discussionId":"c374f845-b42c-4498-abd4-82ecfd03037d","id":"01a2cb34-7f34-7561-9af5-45ca96114d6b","identity":{"id":"01a2cb34-7e7e-76f7-baeb-fc4ee02c95ac"},"importanceLevel":0,"inReplyTo":null,"messageId":"49f8aaae-a2d8-41b8-ae65-fae8178c23e4@example.org","participants":[{"address":"jo@a.example","contactIds":[],"label":"Jo Müller","type":"TO"}],"references":[],"sendAt":null,"sentAt":null,"status":"EDITING","subject":"Often edited"}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-7f34-7561-9af5-45ca96114d6b', 67, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.474+00', '{"delta":{"body":{"splice":[[82,84,"67"]]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-8507-70ed-9aa7-d8d124595258', 1, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.504+00', '{"whole":{"attachments":[],"body":"","bodyIsPlain":true,"createdAt":"2026-12-31T08:25:46.504Z","discussionId":"ee288c6f-d7b3-406a-ab4d-e2d4596ee1b0","id":"01a2cb34-8507-70ed-9aa7-d8d124595258","identity":{"id":"01a2cb34-7e7e-76f7-baeb-fc4ee02c95ac"},"importanceLevel":0,"inReplyTo":null,"messageId":"aa563a0d-ff8d-4327-aba1-ada009eda2df@example.org","participants":[],"references":[],"sendAt":null,"sentAt":null,"status":"EDITING","subject":"Thrown away"}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-851e-72ab-af15-50e75316cda7', 1, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.529+00', '{"whole":{"alias":"sales@work.example","attachments":[],"body":"","bodyIsPlain":false,"createdAt":"2026-12-31T08:25:46.529Z","discussionId":"c22aab5f-0393-4566-b868-20a328a42204","id":"01a2cb34-851e-72ab-af15-50e75316cda7","identity":{"id":"01a2cb34-7f11-70b9-b1b6-1fb63d66bd57"},"importanceLevel":3,"inReplyTo":"first@a.example","messageId":"918e109f-2647-4c6d-a1f4-08be369467a0@work.example","participants":[{"address":"jo@a.example","contactIds":[],"label":"Jo Müller","type":"TO"}],"references":["first@a.example"],"sendAt":null,"sentAt":null,"status":"EDITING","subject":"Für später"}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-851e-72ab-af15-50e75316cda7', 3, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.561+00', '{"delta":{"attachments":{"set":[{"contentType":"application/octet-stream","fileName":"all.bin","id":"01a2cb34-852b-743b-a6b1-10be725eca19","size":256},{"contentId":"35feaeeaf421406ba5c36841f7c6a876@example.org","contentType":"image/png","fileName":"plan.png","id":"01a2cb34-8540-7650-b009-2c4981fb63ab","size":7}]}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-851e-72ab-af15-50e75316cda7', 5, 'DRAFT', 'MOVE', 'Outbox', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.585+00', '{"delta":{"sendAt":{"set":"2090-01-01T09:00:00.000Z"},"status":{"set":"SCHEDULED"}}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-8568-743c-9a54-8d582f072915', 2, 'GROUPWARE_OBJECT', 'DELETE', 'Contacts', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.64+00', '{"delta":{}}');
INSERT INTO public.revisions VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', '01a2cb34-85b0-7333-af00-9c21bac82dab', 1, 'GROUPWARE_OBJECT', 'APPEND', 'Notes', 'Alice Example <alice@example.org>', '2026-12-31 08:25:46.671+00', '{"whole":{"summary":"No contact"}}');


INSERT INTO public.seaql_migrations VALUES ('m0001_users', 1798705544);
INSERT INTO public.seaql_migrations VALUES ('m0002_drafts', 1798705544);
INSERT INTO public.seaql_migrations VALUES ('m0003_queues', 1798705544);
INSERT INTO public.seaql_migrations VALUES ('m0004_accounts', 1798705544);
INSERT INTO public.seaql_migrations VALUES ('m0005_composing', 1798705544);
INSERT INTO public.seaql_migrations VALUES ('m0006_blocked_users', 1798705544);
INSERT INTO public.seaql_migrations VALUES ('m0007_reading', 1798705544);
INSERT INTO public.seaql_migrations VALUES ('m0008_groupware', 1798705544);
INSERT INTO public.seaql_migrations VALUES ('m0009_file_store', 1798705544);
INSERT INTO public.seaql_migrations VALUES ('m0010_search_index', 1798705544);


INSERT INTO public.users VALUES ('a876d274-c698-41ed-80e3-00e5a67dcea1', 'alice', 'alice@example.org', true, 'Alice', 'Example', true, '["default-roles-postern", "offline_access", "uma_authorization"]', '[]', '["de", "en"]', '[]', '2026-12-31 08:25:44+00', 89, 8516, 2, '2026-12-31 08:25:44.816+00', '2026-12-31 08:25:44.962+00', NULL, false);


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


