import java.util.Hashtable;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.locks.ReentrantLock;

/** Java's threads, until they are killed. Usage: Monitors shared|own|reentrant|idle THREADS */
public class Monitors {
    private static final Map<Integer, Integer> SHARED = new Hashtable<>();
    private static final ReentrantLock LOCK = new ReentrantLock();

    private static void work(String mode) {
        Map<Integer, Integer> table = mode.equals("own") ? new Hashtable<>() : SHARED;
        for (int round = 0; !mode.equals("idle"); round++) {
            if (mode.equals("reentrant")) {
                LOCK.lock();
            }
            table.put(round & 127, 1);
            if (mode.equals("reentrant")) {
                LOCK.unlock();
            }
        }
    }

    public static void main(String[] arguments) {
        int threads = Integer.parseInt(arguments[1]);
        var pool = Executors.newFixedThreadPool(threads);
        for (int i = 0; i < threads; i++) {
            pool.execute(() -> work(arguments[0]));
        }
    }
}
