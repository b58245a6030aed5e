(* Takes the quiet steps that are left at a key. The lemmas about a run of one thread's steps are
   joined into one, so that a key costs the same however long the run is. *)

signature QUIET_RUNS =
sig
  type steps =
   {threads: int, is_quiet: int -> Keys.key -> bool,
    step: int -> Keys.key -> Key_Lemmas.lemma option, joining: thm}
  val settler: Key_Lemmas.prover -> steps -> Keys.key -> Key_Lemmas.lemma list * Keys.key
end

structure Quiet_Runs: QUIET_RUNS =
struct

(*A thread's step has a lemma "N k' ==> soon N k", and joining is "soon (soon N) k ==> soon N k".*)
type steps =
 {threads: int, is_quiet: int -> Keys.key -> bool,
  step: int -> Keys.key -> Key_Lemmas.lemma option, joining: thm}

(*Gives the runs, and the key at which none is left.*)
fun settler prover ({threads, is_quiet, step, joining}: steps) =
  let
    val known = Vector.tabulate (threads, fn _ => Unsynchronized.ref Net.empty)
    fun after lemma key = the_single (Key_Lemmas.successors prover lemma key)
    fun single_steps thread key =
      (case if is_quiet thread key then step thread key else NONE of
        SOME lemma => Key_Lemmas.theorem lemma :: single_steps thread (after lemma key)
      | NONE => [])
    fun learn net ths =
      let
        val th = foldr1 (fn (first, rest) => rest RS (first RS joining)) ths
        val lemma = Key_Lemmas.of_theorem prover th
        val pattern = Thm.term_of (Thm.dest_arg (Thm.dest_arg (Thm.dest_arg (Thm.cprop_of th))))
      in Unsynchronized.change net (Net.insert_term (K false) (pattern, lemma)); lemma end
    fun run thread key =
      let val net = Vector.sub (known, thread) in
        (case Net.match_term (! net) (Keys.term key) of
          lemma :: _ => SOME lemma
        | [] => (case single_steps thread key of [] => NONE | ths => SOME (learn net ths)))
      end
    (*A step on a pipe may enable another thread's, so this goes round until all threads are idle.*)
    fun settle idle thread key =
      if idle = threads then ([], key)
      else
        (case if is_quiet thread key then run thread key else NONE of
          SOME lemma => settle 0 thread (after lemma key) |>> cons lemma
        | NONE => settle (idle + 1) ((thread + 1) mod threads) key)
  in settle 0 0 end

end
