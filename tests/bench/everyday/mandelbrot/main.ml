(* Counts the steps of the points of the Mandelbrot set. *)

let steps re im =
  let n = ref 0 and x = ref 0. and y = ref 0. in
  while !n < 200 && !x *. !x +. !y *. !y <= 4. do
    let next = !x *. !x -. !y *. !y +. re in
    y := 2. *. !x *. !y +. im; x := next; incr n
  done;
  !n

let run n =
  let place i = 3. *. float i /. float n -. 2. and total = ref 0 in
  for y = 1 to n do for x = 1 to n do total := !total + steps (place x) (place y) done done;
  !total

let () = Printf.printf "%d\n" (run (read_int ()))
