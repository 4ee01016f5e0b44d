(* Runs commands that are matched as string literals. *)

let line = "forward left forward jump right back wait forward right stop"
let script = String.split_on_char ' ' (String.concat " " (List.init 500 (fun _ -> line)))

let obey total = function
  | "forward" -> total + 3
  | "back" -> total - 2
  | "left" -> total * 2 mod 1000003
  | "right" -> total * 3 mod 1000003
  | "jump" -> total + 100
  | "wait" -> total
  | _ -> total + 1

let rec repeat n total = if n = 0 then total else repeat (n - 1) (List.fold_left obey total script)
let run n = repeat n 0

let () = Printf.printf "%d\n" (run (read_int ()))
