import type { SparkSettings } from '../../../model/run/spark-settings';

export interface SettingProblem {
  cause: 'refused' | 'removed' | 'misspelt' | 'unitless' | 'contradictory';
  key: string;
  problem: string;
  remedy: string;
  conf?: SparkSettings;
  /** The remedy is to delete `key`. */
  deletes?: boolean;
}
