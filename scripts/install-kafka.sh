#!/usr/bin/env bash
# Fetches Apache's broker into .tmp/kafka, and builds Confluent's client against conda-forge's librdkafka.
# It needs Java 17, Maven, micromamba and a C++ compiler.
set -euo pipefail
cd "$(dirname "$0")/.."
support=$PWD/src/test/support/kafka

if [ ! -d .tmp/kafka/libs ]; then
  mvn --quiet --batch-mode --file "$support/pom.xml" dependency:copy-dependencies -DoutputDirectory="$PWD/.tmp/kafka/partial"
  mv .tmp/kafka/partial .tmp/kafka/libs
fi

client=$support/confluent/node_modules/@confluentinc/kafka-javascript
if [ ! -f "$client/build/Release/confluent-kafka-javascript.node" ]; then
  library=$PWD/.tmp/librdkafka
  [ -d "$library" ] || micromamba create --yes --quiet --prefix "$library" --override-channels --channel conda-forge 'librdkafka=2.14'
  npm --prefix "$support/confluent" ci --ignore-scripts --no-audit --no-fund
  # Node's own headers spare node-gyp a download.
  BUILD_LIBRDKAFKA=0 CKJS_LINKING=dynamic JOBS=max npm_config_nodedir=$(node -p 'path.resolve(process.execPath, "../..")') \
    CPLUS_INCLUDE_PATH=$library/include:$library/include/librdkafka LDFLAGS="-L$library/lib -Wl,-rpath,$library/lib" \
    npm --prefix "$support/confluent" explore @confluentinc/kafka-javascript -- node-gyp rebuild --loglevel=error >/dev/null
fi
