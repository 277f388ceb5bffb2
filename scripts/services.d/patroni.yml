scope: postern
name: patroni-@MEMBER@
restapi:
  listen: 127.0.0.1:1800@MEMBER@
  connect_address: 127.0.0.1:1800@MEMBER@
etcd3:
  host: 127.0.0.1:12379
bootstrap:
  dcs:
    # The shortest that current versions allow.
    ttl: 20
    loop_wait: 1
    retry_timeout: 9
    synchronous_mode: true
    # Otherwise a primary without a standby acknowledges writes that only it holds.
    synchronous_mode_strict: true
    postgresql:
      use_pg_rewind: true
      parameters:
        max_connections: 150
  initdb:
    - encoding: UTF8
    - locale: C.UTF-8
postgresql:
  listen: 127.0.0.1:1544@MEMBER@
  connect_address: 127.0.0.1:1544@MEMBER@
  data_dir: @HOME@/data
  bin_dir: @BIN@
  pgpass: @HOME@/pgpass
  authentication:
    superuser: { username: postern, password: postern }
    replication: { username: replicator, password: replicator }
  parameters:
    unix_socket_directories: ''
    # Writes wait until a standby follows the new primary, and by default it tries only every 5 s.
    wal_retrieve_retry_interval: 500ms
  pg_hba:
    - host all all 127.0.0.1/32 md5
    - host replication replicator 127.0.0.1/32 md5
watchdog:
  mode: 'off'
