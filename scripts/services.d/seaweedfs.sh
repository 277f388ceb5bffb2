# shellcheck shell=bash disable=SC2034,SC2154 # variables are shared with ../services
# SeaweedFS, as an S3 store with the bucket "postern".

# S3, master, volume server and filer. Each also listens 10000 higher.
ports=(18333 18334 18335 18336)
distribution=${XDG_CACHE_HOME:-$HOME/.cache}/postern/seaweedfs

needs() {
    command -v curl >/dev/null || echo curl
}

prepare() {
    conda_package "$distribution" seaweedfs
    mkdir -p "$home/data"
    cat >"$home/s3.json" <<END
{"identities": [{"name": "postern", "actions": ["Admin", "Read", "Write", "List"],
  "credentials": [{"accessKey": "postern", "secretKey": "files-secret"}]}]}
END
    launch=("$distribution/bin/weed" server -dir="$home/data" -ip=127.0.0.1 -ip.bind=127.0.0.1
        -master.port="${ports[1]}" -master.volumeSizeLimitMB=64 -master.telemetry=false
        -volume.port="${ports[2]}" -volume.max=100 -volume.preStopSeconds=0 -filer.port="${ports[3]}"
        -s3 -s3.port="${ports[0]}" -s3.port.iceberg=0 -s3.config="$home/s3.json")
}

s3() {
    curl --fail --silent --noproxy '*' --max-time 5 --aws-sigv4 aws:amz:us-east-1:s3 \
        --user postern:files-secret --header 'x-amz-content-sha256: UNSIGNED-PAYLOAD' \
        --request PUT --upload-file "$2" "http://127.0.0.1:${ports[0]}/$1"
}

# It answers before it can store anything, so this stores a file.
answers() {
    s3 postern /dev/null || true
    s3 postern/ready "$home/s3.json"
}
