import java.util.List;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaSparkContext;

/** Runs a job and then sleeps for the seconds given, or fails if they are negative. A standalone master takes only JVM drivers. */
public class Nap {
  public static void main(String[] args) throws InterruptedException {
    try (JavaSparkContext spark = new JavaSparkContext(new SparkConf())) {
      spark.parallelize(List.of(1, 2, 3), 3).count();
      Thread.sleep(1000L * Integer.parseInt(args[0]));
    }
  }
}
