import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;

/** Jobs whose data must be objects in the JVM: PySpark's are opaque bytes to it. */
public final class Lookups {
  private static Map<Integer, String> executorTable;

  private static Map<Integer, String> buildTable(int entries) {
    Map<Integer, String> table = new HashMap<>();
    for (int id = 0; id < entries; id++) table.put(id, "customer-" + id);
    return table;
  }

  private static synchronized Map<Integer, String> executorTable(int entries) {
    if (executorTable == null) executorTable = buildTable(entries);
    return executorTable;
  }

  private static long describe(Map<Integer, String> table, int events) {
    long checksum = 0;
    for (int event = 0; event < events; event++) {
      String line = table.get(event % table.size()) + " sent event " + event;
      checksum += line.toUpperCase().hashCode();
    }
    return checksum;
  }

  private static JavaRDD<Integer> batches(JavaSparkContext spark, int events, int tasks) {
    return spark.parallelize(IntStream.range(0, tasks).mapToObj(task -> events / tasks).toList(), tasks);
  }

  /** The driver builds the table, and the tasks either capture it or read a broadcast of it. */
  public static long withDriverTable(
      JavaSparkContext spark, int entries, int events, int tasks, boolean broadcast) {
    Map<Integer, String> table = buildTable(entries);
    JavaRDD<Integer> batches = batches(spark, events, tasks);
    if (!broadcast) return batches.map(size -> describe(table, size)).reduce(Long::sum);
    Broadcast<Map<Integer, String>> shared = spark.broadcast(table);
    return batches.map(size -> describe(shared.value(), size)).reduce(Long::sum);
  }

  /** Each executor builds the table once, and keeps it on its heap. */
  public static long withExecutorTable(JavaSparkContext spark, int entries, int events, int tasks) {
    return batches(spark, events, tasks).map(size -> describe(executorTable(entries), size)).reduce(Long::sum);
  }
}
