import "std/bytes" as Bytes;
import "std/test";

let testSizeGetSlice () =
  let b = Bytes.fromList [1, 2, 255];
  assertEqual
    (3, 255, [2, 255], Bytes.fromList [1, 2, 255, 195, 169])
    (
      Bytes.size b,
      Bytes.get 2 b,
      Bytes.toList (Bytes.slice 1 9 b),
      Bytes.concat b (Bytes.encode "é")
    );

let testFromListRaises () = assertRaises (\() -> Bytes.fromList [256]);

let testDecode () =
  assertEqual
    (Ok "€", Ok "あ")
    (
      Bytes.decode "windows-1252" (Bytes.fromList [128]),
      Bytes.decode "shift_jis" (Bytes.fromList [130, 160])
    );

let testDecode2 () =
  assertEqual
    (Err "the byte at index 1 is not valid UTF-8", Err "\"runes\" is not the label of an encoding")
    (Bytes.decode "utf-8" (Bytes.fromList [97, 255]), Bytes.decode "runes" (Bytes.fromList []));
