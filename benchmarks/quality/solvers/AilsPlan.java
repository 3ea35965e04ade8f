import Data.Instance;
import SearchMethod.AILSII;
import SearchMethod.InputParameters;

/** Runs AILS-II when its input ends, and prints the plan, which its own main class does not. */
public class AilsPlan {
    public static void main(String[] arguments) throws Exception {
        InputParameters parameters = new InputParameters();
        parameters.readingInput(arguments);
        AILSII solver = new AILSII(new Instance(parameters), parameters);
        solver.setPrint(false);
        System.out.println("ready");
        System.in.read();
        solver.search();
        System.out.print(solver.getBestSolution());
    }
}
