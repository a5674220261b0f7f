(** A list of facts that replays to its end leaves no schedule to suppose. *)

From Certsched Require Export Step Pack Prices Split.

Inductive proof_fact :=
| Step (s : side) (j neighbour : task) (v : values)
| Fit (j : task)
| Place (j : task) (on : option nat) (s : side) (least : option Z)
| Order (first second : task)
| Pack (T : list task) (weights : option (list Z))
| Prices (L : price_list).

Section Replay.
  Variables (I : instance) (G : grid).

  (** The cases that are left once a fact is applied to one case; [None] if it does not apply. *)
  Definition cases_after (f : proof_fact) (K : knowledge) : option (list knowledge) :=
    let both := option_map (fun '(yes, no) => [yes; no]) in
    let none_if (contradiction : bool) := if contradiction then Some [] else None in
    match f with
    | Step s j neighbour v => option_map (fun K' => [K']) (step G K s j neighbour v)
    | Fit j => if is_task G j then Some [store K j (fitting G K j)] else None
    | Place j on s least => both (place G K j on s least)
    | Order first second => both (order G K first second)
    | Pack T weights => none_if (pack G K T weights)
    | Prices L => none_if (prices I G K L)
    end.

  (** Each fact is about the first open case. The last fact, and no earlier one, must leave none. *)
  Fixpoint replay (facts : list proof_fact) (open : list knowledge) : bool :=
    match facts, open with
    | [], _ => is_empty open
    | _ :: _, [] => false
    | f :: later, K :: others =>
      match cases_after f K with Some remaining => replay later (remaining ++ others) | None => false end
    end.

  Context {base S} (sup : supposed I G base S).

  Theorem no_case_is_lost f K remaining : cases_after f K = Some remaining -> possible I G base S K ->
    some K' ∈ remaining, possible I G base S K'.
  Proof.
    intros applied [label truth]. destruct f; simpl in applied.
    - destruct (step _ _ _ _ _ _) as [K'|] eqn:rule; [injection applied as <-|easy].
      exists K'. split; [now left|]. exists label. eapply step_true; eauto.
    - destruct (is_task G j) eqn:Hj; [injection applied as <-|easy]. apply sup in Hj.
      eexists. split; [now left|]. exists label.
      apply (store_true sup truth); [|apply (fits truth)]; easy.
    - destruct (place _ _ _ _ _ _) as [[yes no]|] eqn:rule; [injection applied as <-|easy].
      destruct (place_covers G K sup truth _ _ _ _ _ _ rule); simpl; eauto.
    - destruct (order _ _ _ _) as [[yes no]|] eqn:rule; [injection applied as <-|easy].
      destruct (order_covers G K sup truth _ _ _ _ rule); simpl; eauto.
    - now rewrite (pack_fails G K T sup truth) in applied.
    - now rewrite (prices_fail I G K L sup truth) in applied.
  Qed.

  Theorem replay_refutes facts open : replay facts open = true -> every K ∈ open, ~ possible I G base S K.
  Proof.
    revert open. induction facts as [|f later IH]; intros [|first others]; try easy. simpl.
    destruct (cases_after f first) as [remaining|] eqn:applied; [|easy]. intros refuted K [<-|] real.
    - destruct (no_case_is_lost _ _ _ applied real) as (K' & ? & ?).
      apply (IH _ refuted K'); auto with datatypes.
    - apply (IH _ refuted K); auto with datatypes.
  Qed.
End Replay.
