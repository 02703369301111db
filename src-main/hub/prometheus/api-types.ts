import type { Auth } from '../../sources/spark-rest/http/connection';

/** The store from which hosts without an agent get their node data. It never shows its credentials. */
export interface PrometheusView {
  url: string;
  selector?: string;
  tenant?: string;
  linkSpeed?: string;
  auth?: Auth['kind'];
  /** Why it could not be read, the last time that it was needed. */
  problem?: string;
}
