import "std/heap" as Heap;
import "std/test";

let testPushSizeEmpty () =
  let h = Heap.push 1 'c' (Heap.push 1 'b' (Heap.push 2 'a' Heap.empty));
  assertEqual "(3, False, Just (1, 'b', <heap>))" (show (Heap.size h, Heap.empty? h, Heap.pop h));
