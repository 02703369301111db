import { installSpark, SPARK_3, SPARK_4 } from './spark/spark-install';
import { installYarn } from './spark/yarn-install';

/** Fetches the largest things that the specs need, ahead of them. */

installSpark(SPARK_4);
installSpark(SPARK_3);
installYarn();
