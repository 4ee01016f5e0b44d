(* Sums areas through a trait. *)

let square side = side *. side
let disc radius = 3. *. radius *. radius
let all area shapes = List.fold_left (fun sum shape -> sum +. area shape) 0. shapes
let both first second (a, b) = first a +. second b

let scene = List.init 1000 (fun i -> (float (i + 1), List.init ((i + 1) mod 5) (fun j -> float (j + 1))))

let rec repeat n total =
  if n = 0 then total else repeat (n - 1) ((total + truncate (all (both square (all disc)) scene)) mod 1000000007)

let run n = repeat n 0

let () = Printf.printf "%d\n" (run (read_int ()))
