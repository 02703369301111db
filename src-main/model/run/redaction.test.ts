import { expect, test } from 'vitest';
import { REDACTED, redactSettings, redactText } from './redaction';

test.each([
  ['spark.ssl.keyStorePassword', 'hunter2'],
  ['spark.hadoop.fs.s3a.access.key', 'hunter2'],
  ['spark.hadoop.fs.azure.account.key.store.dfs.core.windows.net', 'hunter2'],
  ['spark.hadoop.fs.azure.sas.box.store', 'hunter2'],
  ['spark.executorEnv.OPENAI_API_KEY', 'hunter2'],
  ['spark.executorEnv.DB_PASS', 'hunter2'],
  ['spark.kafka.sasl.jaas.config', 'hunter2'],
  ['spark.driver.extraJavaOptions', '-Xss4m -Ddb.password=hunter2'],
  ['spark.driver.extraJavaOptions', '--db-password hunter2'],
  ['spark.app.url', 'jdbc:mysql://etl:hunter2@db/x'],
  ['spark.app.url', 'jdbc:oracle:thin:etl/hunter2@db:1521/x'],
  ['spark.jars', 'https://store/x.jar?sv=1&sig=hunter2'],
])('%s=%s is redacted', (key, value) => expect(redactSettings([[key, value]])).toEqual({ [key]: REDACTED }));

test('settings that rules read are kept', () => {
  const settings = {
    'spark.master': 'spark://master:7077',
    'spark.executor.memory': '8g',
    'spark.shuffle.sort.bypassMergeThreshold': '200',
    'spark.jars': 'abfss://box@store.dfs.core.windows.net/x.jar',
  };
  expect(redactSettings(Object.entries(settings))).toEqual(settings);
});

test.each([
  [
    'Scan JDBC [url=jdbc:x://db?user=etl&password=hunter2&ssl=1]',
    `Scan JDBC [url=jdbc:x://db?user=etl&password=${REDACTED}&ssl=1]`,
  ],
  ["OPTIONS (password 'hunter2', user 'etl')", `OPTIONS (password ${REDACTED}, user 'etl')`],
  ['{"token": "hunter 2"}', `{"token": ${REDACTED}}`],
  ['Authorization: Bearer hunter2 failed', `Authorization: ${REDACTED} failed`],
  [`Map(secret -> ${REDACTED})`, `Map(secret -> ${REDACTED})`],
  ['Tokenize reviews at job.py:12', 'Tokenize reviews at job.py:12'],
  ['count at Tokenizer.scala:41', 'count at Tokenizer.scala:41'],
])('%s', (text, redacted) => expect(redactText(text)).toBe(redacted));
