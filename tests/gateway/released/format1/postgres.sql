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
    body text NOT NULL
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
    updated_at timestamp with time zone NOT NULL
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
    updated_at timestamp with time zone NOT NULL
);


INSERT INTO public.attachments VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-984d-7223-ac4d-4e5569dcbf42', '01a2a1b3-9833-7028-87be-5ffe0aa0feff', 256, NULL, '\x000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f202122232425262728292a2b2c2d2e2f303132333435363738393a3b3c3d3e3f404142434445464748494a4b4c4d4e4f505152535455565758595a5b5c5d5e5f606162636465666768696a6b6c6d6e6f707172737475767778797a7b7c7d7e7f808182838485868788898a8b8c8d8e8f909192939495969798999a9b9c9d9e9fa0a1a2a3a4a5a6a7a8a9aaabacadaeafb0b1b2b3b4b5b6b7b8b9babbbcbdbebfc0c1c2c3c4c5c6c7c8c9cacbcccdcecfd0d1d2d3d4d5d6d7d8d9dadbdcdddedfe0e1e2e3e4e5e6e7e8e9eaebecedeeeff0f1f2f3f4f5f6f7f8f9fafbfcfdfeff');


INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 1, 'CREATED', 'USER', 'ba044933-49cb-4b0d-a767-6c665fdd03f6', '2026-12-23 07:00:30.252+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 2, 'CREATED', 'IDENTITY', '01a2a1b3-93af-7143-86ee-284b29f6e5cb', '2026-12-23 07:00:30.252+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 3, 'CREATED', 'NOTIFICATION', '01a2a1b3-93af-7143-86ee-284c11364550', '2026-12-23 07:00:30.252+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 4, 'UPDATED', 'USER', 'ba044933-49cb-4b0d-a767-6c665fdd03f6', '2026-12-23 07:00:30.366+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 5, 'CREATED', 'IDENTITY', '01a2a1b3-942f-7009-b908-f3324e40045d', '2026-12-23 07:00:30.391+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 6, 'CREATED', 'NOTIFICATION', '01a2a1b3-9439-77bd-987c-42ef5cccf98f', '2026-12-23 07:00:30.391+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 7, 'CREATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.411+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 8, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.434+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 9, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.455+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 10, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.467+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 11, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.481+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 12, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.496+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 13, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.508+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 14, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.526+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 15, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.537+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 16, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.555+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 17, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.57+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 18, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.583+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 19, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.595+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 20, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.607+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 21, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.622+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 22, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.636+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 23, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.655+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 24, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.665+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 25, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.679+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 26, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.693+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 27, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.711+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 28, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.723+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 29, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.74+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 30, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.749+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 31, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.767+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 32, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.788+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 33, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.804+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 34, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.822+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 35, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.834+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 36, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.847+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 37, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.862+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 38, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.881+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 39, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.896+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 40, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.912+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 41, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.926+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 42, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.936+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 43, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.955+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 44, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.968+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 45, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:30.982+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 46, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 47, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.014+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 48, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.025+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 49, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.037+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 50, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.055+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 51, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.069+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 52, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.082+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 53, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.097+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 54, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.103+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 55, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.114+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 56, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.12+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 57, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.134+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 58, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.147+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 59, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.157+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 61, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.183+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 63, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.216+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 65, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.236+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 67, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.26+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 69, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.287+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 71, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.316+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 73, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.335+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 75, 'CREATED', 'DRAFT', '01a2a1b3-9802-73f1-88d2-5acbe020e3f6', '2026-12-23 07:00:31.37+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 77, 'CREATED', 'DRAFT', '01a2a1b3-9833-7028-87be-5ffe0aa0feff', '2026-12-23 07:00:31.417+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 79, 'UPDATED', 'DRAFT', '01a2a1b3-9833-7028-87be-5ffe0aa0feff', '2026-12-23 07:00:31.466+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 60, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.17+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 62, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.194+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 64, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.226+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 66, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.247+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 68, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.275+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 70, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.3+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 72, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.327+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 74, 'UPDATED', 'DRAFT', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '2026-12-23 07:00:31.348+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 76, 'DELETED', 'DRAFT', '01a2a1b3-9802-73f1-88d2-5acbe020e3f6', '2026-12-23 07:00:31.395+00');
INSERT INTO public.changes VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 78, 'UPDATED', 'DRAFT', '01a2a1b3-9833-7028-87be-5ffe0aa0feff', '2026-12-23 07:00:31.436+00');


INSERT INTO public.deliveries VALUES ('01a2a1b3-93b6-75f2-991e-8ce51b96e2a6', '01a2a1b3-93af-7143-86ee-284c11364550', 'ba044933-49cb-4b0d-a767-6c665fdd03f6', 'alice@example.org', 'PENDING', 0, NULL, NULL);
INSERT INTO public.deliveries VALUES ('01a2a1b3-943a-7077-9af4-32d16b113f25', '01a2a1b3-9439-77bd-987c-42ef5cccf98f', 'ba044933-49cb-4b0d-a767-6c665fdd03f6', 'alice@example.org', 'PENDING', 0, NULL, NULL);


INSERT INTO public.drafts VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', '01a2a1b3-93af-7143-86ee-284b29f6e5cb', 'EDITING', 'Often edited', true, 'Line 0 as of revision 65 🙂 Line 1 as of revision 66 🙂 Line 2 as of revision 67 🙂 Line 3 as of revision 68 🙂 Line 4 as of revision 61 🙂 Line 5 as of revision 62 🙂 Line 6 as of revision 63 🙂 Line 7 as o', '[{"type": "TO", "label": "Jo Müller", "address": "jo@a.example", "contactIds": []}]', 'Jo Müller
jo@a.example', 0, '2077dba1-a287-4c27-8759-66a9346e6dfb', '5bd1ce6c-12b6-45ed-9d33-f7b9497a42ed@example.org', NULL, '[]', '[]', NULL, NULL, NULL, NULL, '[]', NULL, 74, 68, '2026-12-23 07:00:30.411+00', '2026-12-23 07:00:31.348+00', NULL, 'Line 0 as of revision 65 🙂
Line 1 as of revision 66 🙂
Line 2 as of revision 67 🙂
Line 3 as of revision 68 🙂
Line 4 as of revision 61 🙂
Line 5 as of revision 62 🙂
Line 6 as of revision 63 🙂
Line 7 as of revision 64 🙂');
INSERT INTO public.drafts VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-9802-73f1-88d2-5acbe020e3f6', '01a2a1b3-93af-7143-86ee-284b29f6e5cb', 'EDITING', 'Thrown away', true, '', '[]', '', 0, '5c8f5b2d-bcd6-4d18-a95e-42af8fed00ce', '7fce1f90-1785-49c6-ac96-dcf0515a67bd@example.org', NULL, '[]', '[]', NULL, NULL, NULL, NULL, '[]', NULL, 76, 2, '2026-12-23 07:00:31.37+00', '2026-12-23 07:00:31.395+00', '2026-12-23 07:00:31.395+00', '');
INSERT INTO public.drafts VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-9833-7028-87be-5ffe0aa0feff', '01a2a1b3-942f-7009-b908-f3324e40045d', 'SCHEDULED', 'Für später', false, 'See the file.', '[{"type": "TO", "label": "Jo Müller", "address": "jo@a.example", "contactIds": []}]', 'Jo Müller
jo@a.example', 3, '9d2904cd-e78c-4c1a-8708-552da7da3669', '9547df0a-39bc-491f-9b49-b7f9ad7693ef@work.example', 'first@a.example', '["first@a.example"]', '[{"id": "01a2a1b3-984d-7223-ac4d-4e5569dcbf42", "size": 256, "fileName": "all.bin", "contentType": "application/octet-stream"}]', '2090-01-01 09:00:00+00', NULL, 2, NULL, '[{"status": "PENDING", "address": "jo@a.example", "sent_at": null, "attempts": 0, "last_error": null, "awaits_answer": false}]', NULL, 79, 3, '2026-12-23 07:00:31.417+00', '2026-12-23 07:00:31.466+00', NULL, '<p>See the <b>file</b>.</p>');


INSERT INTO public.identities VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-93af-7143-86ee-284b29f6e5cb', 'alice@example.org', 'alice@example.org', 'SMTP', 'LOCAL', 'ACTIVE', 'Alice Example', '#0082c9', NULL, true, '{}', NULL, NULL, NULL, NULL, 0, 'NONE', NULL, 'AUTO', NULL, '[]', 1, '2026-12-23 07:00:30.252+00', '2026-12-23 07:00:30.252+00');
INSERT INTO public.identities VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-942f-7009-b908-f3324e40045d', 'alice@work.example', 'alice@work.example', 'SMTP', 'REMOTE', 'ACTIVE', NULL, '#0082c9', 'Grüße', false, '{"a": "b"}', NULL, '{"host": "127.0.0.1", "port": 10926, "security": "NONE", "username": "alice@work.example"}', NULL, '\xdfece201c223ac5fdc01e78798a7a2270203d8c1b6bcd4f4848de26433d00736d8c18abdaa9f25002cede5b9bccb64a3fbcd76019ce9d312fda0226860be513e08', 1, 'PASSWORD', NULL, 'AUTO', NULL, '[]', 1, '2026-12-23 07:00:30.391+00', '2026-12-23 07:00:30.391+00');


INSERT INTO public.jobs VALUES ('29b51035-1965-be48-08b9-b342d6152d45', 'SWEEP', NULL, '29b51035-1965-be48-08b9-b342d6152d45', NULL, '2026-12-23 08:00:29.894+00', '2026-12-23 08:00:29.894+00', 0);
INSERT INTO public.jobs VALUES ('01a2a1b3-93ae-738a-b8df-70893ec86c81', 'CLEAN_UP', 'ba044933-49cb-4b0d-a767-6c665fdd03f6', '9e7a33e7-6815-465e-af85-15d406243ac6', NULL, '2026-12-23 12:05:37.252+00', '2026-12-23 12:05:37.252+00', 0);
INSERT INTO public.jobs VALUES ('01a2a1b3-93b7-71b2-9ae3-6cea1b4f9f84', 'DELIVERY', 'ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-93b6-75f2-991e-8ce51b96e2a6', NULL, '2026-12-23 07:00:30.252+00', '2026-12-23 07:00:30.252+00', 0);
INSERT INTO public.jobs VALUES ('01a2a1b3-9438-73ad-ae44-dbc5f1d37014', 'CHECK_IDENTITY', 'ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-942f-7009-b908-f3324e40045d', NULL, '2026-12-23 07:00:30.391+00', '2026-12-23 07:00:30.391+00', 0);
INSERT INTO public.jobs VALUES ('01a2a1b3-943d-709d-b4ed-8f8ad5ac2bf7', 'DELIVERY', 'ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-943a-7077-9af4-32d16b113f25', NULL, '2026-12-23 07:00:30.391+00', '2026-12-23 07:00:30.391+00', 0);
INSERT INTO public.jobs VALUES ('01a2a1b3-986b-73e6-a32c-84f57e370c1b', 'SEND', 'ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-9833-7028-87be-5ffe0aa0feff', NULL, '2090-01-01 09:00:00+00', '2090-01-01 09:00:00+00', 0);


INSERT INTO public.markers VALUES ('uyawNPKJbpzeeUQWrmi1/DsNtP77s6SBt5XbXpFYnjc=');


INSERT INTO public.notifications VALUES ('01a2a1b3-93af-7143-86ee-284c11364550', 'ba044933-49cb-4b0d-a767-6c665fdd03f6', 'WELCOME', NULL, '{"at": "2026-12-23T07:00:30.252Z", "name": "Alice Example", "address": "alice@example.org"}', '[]', NULL, NULL, NULL, NULL, 3, '2026-12-23 07:00:30.252+00', NULL, '2026-12-23 07:00:30.252+00');
INSERT INTO public.notifications VALUES ('01a2a1b3-9439-77bd-987c-42ef5cccf98f', 'ba044933-49cb-4b0d-a767-6c665fdd03f6', 'IDENTITY_ADDED', NULL, '{"at": "2026-12-23T07:00:30.391Z", "name": "Alice Example", "identifier": "alice@work.example", "identityId": "01a2a1b3-942f-7009-b908-f3324e40045d"}', '["de", "en"]', NULL, NULL, NULL, NULL, 6, '2026-12-23 07:00:30.391+00', NULL, '2026-12-23 07:00:30.391+00');


INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 'ba044933-49cb-4b0d-a767-6c665fdd03f6', 1, 'USER', 'APPEND', 'Profile', 'Keycloak', '2026-12-23 07:00:30.252+00', '{"whole":{"createdAt":"2026-12-23T07:00:30.249Z","email":"alice@example.org","emailVerified":true,"enabled":true,"firstName":"Alice","id":"ba044933-49cb-4b0d-a767-6c665fdd03f6","languages":[],"lastName":"Example","mutedKinds":[],"roles":["default-roles-postern","offline_access","uma_authorization"],"username":"alice"}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-93af-7143-86ee-284b29f6e5cb', 1, 'IDENTITY', 'APPEND', 'Identities', 'Keycloak', '2026-12-23 07:00:30.252+00', '{"whole":{"authMethod":"NONE","color":"#0082c9","createdAt":"2026-12-23T07:00:30.252Z","credentialsVersion":0,"displayName":"Alice Example","id":"01a2a1b3-93af-7143-86ee-284b29f6e5cb","identifier":"alice@example.org","imap":null,"infos":{},"isDefault":true,"oauthProvider":null,"protocol":"SMTP","sentCopy":"AUTO","signature":null,"smtp":null,"status":"ACTIVE","type":"LOCAL"}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 'ba044933-49cb-4b0d-a767-6c665fdd03f6', 2, 'USER', 'APPEND', 'Profile', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.366+00', '{"delta":{"languages":{"set":["de","en"]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-942f-7009-b908-f3324e40045d', 1, 'IDENTITY', 'APPEND', 'Identities', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.391+00', '{"whole":{"authMethod":"PASSWORD","color":"#0082c9","createdAt":"2026-12-23T07:00:30.391Z","credentialsVersion":1,"displayName":null,"id":"01a2a1b3-942f-7009-b908-f3324e40045d","identifier":"alice@work.example","imap":null,"infos":{"a":"b"},"isDefault":false,"oauthProvider":null,"protocol":"SMTP","sentCopy":"AUTO","signature":"Grüße","smtp":{"host":"127.0.0.1","port":10926,"security":"NONE","username":"alice@work.example"},"status":"ACTIVE","type":"REMOTE"}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 1, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.411+00', '{"whole":{"attachments":[],"body":"Zeile 0 über nichts 🙂\nZeile 1 über nichts 🙂\nZeile 2 über nichts 🙂\nZeile 3 über nichts 🙂\nZeile 4 über nichts 🙂\nZeile 5 über nichts 🙂\nZeile 6 über nichts 🙂\nZeile 7 über nichts 🙂","bodyIsPlain":true,"createdAt":"2026-12-23T07:00:30.411Z","discussionId":"2077dba1-a287-4c27-8759-66a9346e6dfb","id":"01a2a1b3-944a-75b1-be3c-27fdd06607b0","identity":{"id":"01a2a1b3-93af-7143-86ee-284b29f6e5cb"},"importanceLevel":0,"inReplyTo":null,"messageId":"5bd1ce6c-12b6-45ed-9d33-f7b9497a42ed@example.org","participants":[{"address":"jo@a.example","contactIds":[],"label":"Jo Müller","type":"TO"}],"references":[],"sendAt":null,"sentAt":null,"status":"EDITING","subject":"Often edited"}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 2, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.434+00', '{"delta":{"body":{"splice":[[26,46,"Line 1 as of revision 2"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 3, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.455+00', '{"delta":{"body":{"splice":[[55,75,"Line 2 as of revision 3"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 4, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.467+00', '{"delta":{"body":{"splice":[[84,104,"Line 3 as of revision 4"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 5, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.481+00', '{"delta":{"body":{"splice":[[113,133,"Line 4 as of revision 5"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 6, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.496+00', '{"delta":{"body":{"splice":[[142,162,"Line 5 as of revision 6"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 7, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.508+00', '{"delta":{"body":{"splice":[[171,191,"Line 6 as of revision 7"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 8, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.526+00', '{"delta":{"body":{"splice":[[200,220,"Line 7 as of revision 8"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 9, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.537+00', '{"delta":{"body":{"splice":[[0,20,"Line 0 as of revision 9"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 10, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.555+00', '{"delta":{"body":{"splice":[[51,52,"10"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 11, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.57+00', '{"delta":{"body":{"splice":[[81,82,"11"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 12, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.583+00', '{"delta":{"body":{"splice":[[111,112,"12"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 13, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.595+00', '{"delta":{"body":{"splice":[[141,142,"13"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 14, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.607+00', '{"delta":{"body":{"splice":[[171,172,"14"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 15, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.622+00', '{"delta":{"body":{"splice":[[201,202,"15"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 16, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.636+00', '{"delta":{"body":{"splice":[[231,232,"16"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 17, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.655+00', '{"delta":{"body":{"splice":[[22,23,"17"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 18, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.665+00', '{"delta":{"body":{"splice":[[53,54,"8"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 19, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.679+00', '{"delta":{"body":{"splice":[[83,84,"9"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 20, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.693+00', '{"delta":{"body":{"splice":[[112,114,"20"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 21, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.711+00', '{"delta":{"body":{"splice":[[142,144,"21"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 22, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.723+00', '{"delta":{"body":{"splice":[[172,174,"22"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 23, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.74+00', '{"delta":{"body":{"splice":[[202,204,"23"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 24, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.749+00', '{"delta":{"body":{"splice":[[232,234,"24"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 25, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.767+00', '{"delta":{"body":{"splice":[[22,24,"25"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 27, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.804+00', '{"delta":{"body":{"splice":[[82,84,"27"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 29, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.834+00', '{"delta":{"body":{"splice":[[143,144,"9"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 31, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.862+00', '{"delta":{"body":{"splice":[[202,204,"31"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 33, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.896+00', '{"delta":{"body":{"splice":[[22,24,"33"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 35, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.926+00', '{"delta":{"body":{"splice":[[82,84,"35"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 37, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.955+00', '{"delta":{"body":{"splice":[[142,144,"37"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 39, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.982+00', '{"delta":{"body":{"splice":[[203,204,"9"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 41, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.014+00', '{"delta":{"body":{"splice":[[22,24,"41"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 43, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.037+00', '{"delta":{"body":{"splice":[[82,84,"43"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 45, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.069+00', '{"delta":{"body":{"splice":[[142,144,"45"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 47, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.097+00', '{"delta":{"body":{"splice":[[202,204,"47"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 49, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.114+00', '{"delta":{"body":{"splice":[[23,24,"9"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 51, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.134+00', '{"delta":{"body":{"splice":[[82,84,"51"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 53, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.157+00', '{"delta":{"body":{"splice":[[142,144,"53"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 55, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.183+00', '{"delta":{"body":{"splice":[[202,204,"55"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 57, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.216+00', '{"delta":{"body":{"splice":[[22,24,"57"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 59, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.236+00', '{"delta":{"body":{"splice":[[83,84,"9"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 61, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.26+00', '{"delta":{"body":{"splice":[[142,144,"61"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 63, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.287+00', '{"delta":{"body":{"splice":[[202,204,"63"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 65, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.316+00', '{"whole":{"attachments":[],"body":"Line 0 as of revision 65 🙂\nLine 1 as of revision 58 🙂\nLine 2 as of revision 59 🙂\nLine 3 as of revision 60 🙂\nLine 4 as of revision 61 🙂\nLine 5 as of revision 62 🙂\nLine 6 as of revision 63 🙂\nLine 7 as of revision 64 🙂","bodyIsPlain":true,"createdAt":"2026-12-23T07:00:30.411Z","discussionId":"2077dba1-a287-4c27-8759-66a9346e6dfb","id":"01a2a1b3-944a-75b1-be3c-27fdd06607b0","identity":{"id":"01a2a1b3-93af-7143-86ee-284b29f6e5cb"},"importanceLevel":0,"inReplyTo":null,"messageId":"5bd1ce6c-12b6-45ed-9d33-f7b9497a42ed@example.org","participants":[{"address":"jo@a.example","contactIds":[],"label":"Jo Müller","type":"TO"}],"references":[],"sendAt":null,"sentAt":null,"status":"EDITING","subject":"Often edited"}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 67, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.335+00', '{"delta":{"body":{"splice":[[82,84,"67"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-9802-73f1-88d2-5acbe020e3f6', 1, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.37+00', '{"whole":{"attachments":[],"body":"","bodyIsPlain":true,"createdAt":"2026-12-23T07:00:31.370Z","discussionId":"5c8f5b2d-bcd6-4d18-a95e-42af8fed00ce","id":"01a2a1b3-9802-73f1-88d2-5acbe020e3f6","identity":{"id":"01a2a1b3-93af-7143-86ee-284b29f6e5cb"},"importanceLevel":0,"inReplyTo":null,"messageId":"7fce1f90-1785-49c6-ac96-dcf0515a67bd@example.org","participants":[],"references":[],"sendAt":null,"sentAt":null,"status":"EDITING","subject":"Thrown away"}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-9833-7028-87be-5ffe0aa0feff', 1, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.417+00', '{"whole":{"attachments":[],"body":"<p>See the <b>file</b>.</p>","bodyIsPlain":false,"createdAt":"2026-12-23T07:00:31.417Z","discussionId":"9d2904cd-e78c-4c1a-8708-552da7da3669","id":"01a2a1b3-9833-7028-87be-5ffe0aa0feff","identity":{"id":"01a2a1b3-942f-7009-b908-f3324e40045d"},"importanceLevel":3,"inReplyTo":"first@a.example","messageId":"9547df0a-39bc-491f-9b49-b7f9ad7693ef@work.example","participants":[{"address":"jo@a.example","contactIds":[],"label":"Jo Müller","type":"TO"}],"references":["first@a.example"],"sendAt":null,"sentAt":null,"status":"EDITING","subject":"Für später"}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-9833-7028-87be-5ffe0aa0feff', 3, 'DRAFT', 'MOVE', 'Outbox', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.466+00', '{"delta":{"sendAt":{"set":"2090-01-01T09:00:00.000Z"},"status":{"set":"SCHEDULED"}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 26, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.788+00', '{"delta":{"body":{"splice":[[52,54,"26"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 28, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.822+00', '{"delta":{"body":{"splice":[[113,114,"8"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 30, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.847+00', '{"delta":{"body":{"splice":[[172,174,"30"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 32, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.881+00', '{"delta":{"body":{"splice":[[232,234,"32"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 34, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.912+00', '{"delta":{"body":{"splice":[[52,54,"34"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 36, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.936+00', '{"delta":{"body":{"splice":[[112,114,"36"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 38, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:30.968+00', '{"delta":{"body":{"splice":[[173,174,"8"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 40, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31+00', '{"delta":{"body":{"splice":[[232,234,"40"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 42, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.025+00', '{"delta":{"body":{"splice":[[52,54,"42"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 44, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.055+00', '{"delta":{"body":{"splice":[[112,114,"44"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 46, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.082+00', '{"delta":{"body":{"splice":[[172,174,"46"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 48, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.103+00', '{"delta":{"body":{"splice":[[233,234,"8"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 50, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.12+00', '{"delta":{"body":{"splice":[[52,54,"50"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 52, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.147+00', '{"delta":{"body":{"splice":[[112,114,"52"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 54, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.17+00', '{"delta":{"body":{"splice":[[172,174,"54"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 56, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.194+00', '{"delta":{"body":{"splice":[[232,234,"56"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 58, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.226+00', '{"delta":{"body":{"splice":[[53,54,"8"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 60, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.247+00', '{"delta":{"body":{"splice":[[112,114,"60"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 62, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.275+00', '{"delta":{"body":{"splice":[[172,174,"62"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 64, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.3+00', '{"delta":{"body":{"splice":[[232,234,"64"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 66, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.327+00', '{"delta":{"body":{"splice":[[52,54,"66"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-944a-75b1-be3c-27fdd06607b0', 68, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.348+00', '{"delta":{"body":{"splice":[[113,114,"8"]]}}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-9802-73f1-88d2-5acbe020e3f6', 2, 'DRAFT', 'DELETE', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.395+00', '{"delta":{}}');
INSERT INTO public.revisions VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', '01a2a1b3-9833-7028-87be-5ffe0aa0feff', 2, 'DRAFT', 'APPEND', 'Drafts', 'Alice Example <alice@example.org>', '2026-12-23 07:00:31.436+00', '{"delta":{"attachments":{"set":[{"contentType":"application/octet-stream","fileName":"all.bin","id":"01a2a1b3-984d-7223-ac4d-4e5569dcbf42","size":256}]}}}');


INSERT INTO public.seaql_migrations VALUES ('m0001_users', 1798009229);
INSERT INTO public.seaql_migrations VALUES ('m0002_drafts', 1798009229);
INSERT INTO public.seaql_migrations VALUES ('m0003_queues', 1798009229);
INSERT INTO public.seaql_migrations VALUES ('m0004_accounts', 1798009229);


INSERT INTO public.users VALUES ('ba044933-49cb-4b0d-a767-6c665fdd03f6', 'alice', 'alice@example.org', true, 'Alice', 'Example', true, '["default-roles-postern", "offline_access", "uma_authorization"]', '[]', '["de", "en"]', '[]', '2026-12-23 07:00:30+00', 79, 7422, 2, '2026-12-23 07:00:30.249+00', '2026-12-23 07:00:30.366+00');


ALTER TABLE ONLY public.attachments
    ADD CONSTRAINT attachments_pkey PRIMARY KEY (user_id, id);


ALTER TABLE ONLY public.changes
    ADD CONSTRAINT changes_pkey PRIMARY KEY (user_id, seq);


ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_pkey PRIMARY KEY (id);


ALTER TABLE ONLY public.drafts
    ADD CONSTRAINT drafts_pkey PRIMARY KEY (user_id, id);


ALTER TABLE ONLY public.ended_sessions
    ADD CONSTRAINT ended_sessions_pkey PRIMARY KEY (digest);


ALTER TABLE ONLY public.grants
    ADD CONSTRAINT grants_pkey PRIMARY KEY (user_id, identity_id);


ALTER TABLE ONLY public.identities
    ADD CONSTRAINT identities_pkey PRIMARY KEY (user_id, id);


ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_pkey PRIMARY KEY (id);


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


ALTER TABLE ONLY public.states
    ADD CONSTRAINT states_pkey PRIMARY KEY (name);


ALTER TABLE ONLY public.tickets
    ADD CONSTRAINT tickets_pkey PRIMARY KEY (digest);


ALTER TABLE ONLY public.usages
    ADD CONSTRAINT usages_pkey PRIMARY KEY (id);


ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (id);


CREATE INDEX deliveries_by_notification_id ON public.deliveries USING btree (notification_id);


CREATE INDEX deliveries_by_status ON public.deliveries USING btree (status) WHERE (status = 'FAILED'::text);


CREATE INDEX drafts_by_user_id_change_seq ON public.drafts USING btree (user_id, change_seq);


CREATE INDEX identities_by_identifier_key ON public.identities USING btree (identifier_key);


CREATE UNIQUE INDEX identities_by_user_id_identifier_key_protocol ON public.identities USING btree (user_id, identifier_key, protocol);


CREATE INDEX jobs_by_kind_available_at ON public.jobs USING btree (kind, available_at);


CREATE INDEX jobs_by_subject_id ON public.jobs USING btree (subject_id);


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


ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_notification_id_fkey FOREIGN KEY (notification_id) REFERENCES public.notifications(id) ON DELETE CASCADE;


ALTER TABLE ONLY public.drafts
    ADD CONSTRAINT drafts_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY public.grants
    ADD CONSTRAINT grants_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY public.identities
    ADD CONSTRAINT identities_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY public.notifications
    ADD CONSTRAINT notifications_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY public.provisionings
    ADD CONSTRAINT provisionings_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY public.revisions
    ADD CONSTRAINT revisions_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY public.tickets
    ADD CONSTRAINT tickets_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;


