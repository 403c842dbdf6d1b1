rule S -> u32 {
    | "a" => { 1 }
    | word="b" => { word }
}
