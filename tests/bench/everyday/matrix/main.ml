(* Multiplies two matrices of floats. *)

let table n f = Array.init n (fun y -> Array.init n (f y))

let run n =
  let a = table n (fun y x -> float ((y + 2 * x) mod 7) /. 2.) in
  let entry y x =
    let sum = ref 0. in
    for k = 0 to n - 1 do sum := !sum +. a.(y).(k) *. a.(k).(x) done;
    !sum in
  truncate (Array.fold_left (Array.fold_left ( +. )) 0. (table n entry))

let () = Printf.printf "%d\n" (run (read_int ()))
