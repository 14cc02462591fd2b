#!/usr/bin/env bash
# Becomes one node of a Kafka cluster on loopback, in KRaft mode. Its storage is formatted on the first start.
# Usage: broker.sh FOLDER ID PORT CONTROLLER_PORTS [SETTING=VALUE ...]
# CONTROLLER_PORTS has one port for each node, with commas between them. Ids count from 1.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
folder=$1 id=$2 port=$3
IFS=, read -ra controllers <<<"$4"
shift 4

voters=()
for index in "${!controllers[@]}"; do voters+=("$((index + 1))@127.0.0.1:${controllers[index]}"); done
{
  cat "$here/broker.properties"
  printf '%s\n' "node.id=$id" "log.dirs=$folder/data" "controller.quorum.voters=$(IFS=, && echo "${voters[*]}")" \
    "listeners=PLAINTEXT://127.0.0.1:$port,CONTROLLER://127.0.0.1:${controllers[id - 1]}" \
    "offsets.topic.replication.factor=${#controllers[@]}" "$@"
} >"$folder/server.properties"

java=(java -Xmx384m -XX:+UseSerialGC ${KAFKA_JAVA_OPTIONS--XX:TieredStopAtLevel=1} -cp "$here/../../../../.tmp/kafka/libs/*")
[ -d "$folder/data" ] || "${java[@]}" kafka.tools.StorageTool format --cluster-id cHVic3ViLXJwYy10ZXN0cw --config "$folder/server.properties"
exec "${java[@]}" kafka.Kafka "$folder/server.properties"
