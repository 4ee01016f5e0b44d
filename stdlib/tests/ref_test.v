import "std/ref" as Ref;
import "std/test";

let testNewWriteModify () =
  assertEqual "(<ref>, -2)"
    (show (do {
      r <- Ref.new 1;
      Ref.write 2 r;
      Ref.modify negate r;
      n <- Ref.read r;
      return (r, n)
    }));
