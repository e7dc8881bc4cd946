(** For each axiom, an outcome that has it and one that does not, straight from the definitions. The two are close, so
    that they also tell the axiom from its neighbours. *)

Definition g := {| agents := 2; items_are := goods; domain := []; lies := [] |}.
Definition c := {| agents := 2; items_are := chores; domain := []; lies := [] |}.
Notation A := (Some 0%nat).
Notation B := (Some 1%nat).
Definition agreed (values : list R) : table := map (fun x => [x; x]) values.

(** A's chances, with the rest going to B. *)
Definition of_A (p : list R) o j := match o with A => nth j p 0 | B => 1 - nth j p 0 | _ => 0 end.

Ltac evaluate := cbv - [Rplus Rminus Rmult Rdiv Ropp Rinv Rle Rlt Rge Rgt IZR Rlt_dec not] in *.
Ltac cases := repeat match goal with
  | H : _ \/ _ |- _ => destruct H | H : _ /\ _ |- _ => destruct H | H : exists _, _ |- _ => destruct H
  | H : False |- _ => destruct H | H : _ = ?x |- _ => subst x
  end.
Ltac each_agent := repeat match goal with H : forall k : nat, In k (everyone _) -> _ |- _ =>
  pose proof (H 0%nat ltac:(simpl; auto)); pose proof (H 1%nat ltac:(simpl; auto)); clear H end.
Ltac arithmetic := each_agent; evaluate; cases; evaluate; repeat destruct Rlt_dec; first [congruence | lra].
Ltac holds := hnf; intros; try (intros i k ? ? ?); try (intros [? ?]); arithmetic.
Ltac envies i k :=
  intros H; specialize (H i%nat k%nat ltac:(simpl; auto) ltac:(simpl; auto) ltac:(easy)); cbv beta in H.
Ltac is_listed := apply is_allocation_sound; reflexivity.
Ltac for_both := intros ? [<-|[<-|[]]].

(** ** Domains *)

Definition with_all limits := {| agents := 2; items_are := goods; domain := limits; lies := [] |}.
Goal instance (with_all [Positive; Identical; Binary; Normalized]) [[1; 1]].
Proof. split; repeat (apply Forall_cons || apply Forall_nil || split); try lra; for_both; intros; arithmetic. Qed.
Goal ~ obeys g [[1; 0]] Positive.
Proof. intros H. specialize (H 1%nat ltac:(simpl; auto) O ltac:(now left)). arithmetic. Qed.
Goal ~ obeys g [[1; 0]] Identical.
Proof. intros H. specialize (H 1%nat ltac:(simpl; auto) O ltac:(now left)). arithmetic. Qed.
Goal ~ obeys g [[1; 2]] Binary.
Proof. intros H. specialize (H 1%nat ltac:(simpl; auto) O ltac:(now left)). arithmetic. Qed.
Goal ~ obeys g [[1; 2]] Normalized. Proof. intros H. specialize (H 1%nat ltac:(simpl; auto)). arithmetic. Qed.

(** ** Ex ante *)

Goal EFA g 1 [[1; 2]; [1; 0]] (of_A [0; 1]). Proof. holds. Qed.
Goal ~ EFA g 1 [[1; 2]] (of_A [1/3]). Proof. envies O 1%nat. arithmetic. Qed.
Goal EFA g (1/2) [[1; 2]] (of_A [1/3]). Proof. holds. Qed.
Goal EFA c 2 [[1; 2]] (of_A [2/3]). Proof. holds. Qed.
Goal ~ EFA c 1 [[1; 2]] (of_A [2/3]). Proof. envies O 1%nat. arithmetic. Qed.

Goal SEFA g [[1; 2]; [1; 0]] (of_A [1/2; 1]). Proof. holds. Qed.
Goal ~ SEFA g [[1; 2]; [1; 0]] (of_A [0; 1]). Proof. envies O 1%nat. arithmetic. Qed.

Goal PEA g [[1; 2]; [2; 1]] (of_A [0; 1]).
Proof.
  intros L [nonneg total] [? ?]. apply Forall_forall in nonneg. simpl in nonneg.
  repeat apply Forall_cons_iff in nonneg as [? nonneg]. arithmetic.
Qed.
Goal ~ PEA g [[1; 2]; [2; 1]] (of_A [1/2; 1/2]).
Proof.
  intros H. apply (H (fun a => match a with [B; A] => 1 | _ => 0 end)); split.
  - intros. arithmetic.
  - arithmetic.
  - intros. arithmetic.
  - exists O. split; [now left | arithmetic].
Qed.

Goal PROP g 1 [[1; 2]] (of_A [1/2]). Proof. holds. Qed.
Goal ~ PROP g 1 [[1; 2]] (of_A [1/3]). Proof. intros H. red in H. arithmetic. Qed.
Goal PROP g (2/3) [[1; 2]] (of_A [1/3]). Proof. holds. Qed.

Goal ETE g (agreed [1; 2]) (of_A [1; 1/4]). Proof. holds. Qed.
Goal ~ ETE g (agreed [1; 2]) (of_A [1; 1/2]).
Proof. envies O 1%nat. specialize (H ltac:(now intros j [<-|[<-|[]]])). arithmetic. Qed.

Goal WELFARE g (3/4) [[1; 2]] (of_A [1/2]). Proof. holds. Qed.
Goal ~ WELFARE g 1 [[1; 2]] (of_A [1/2]). Proof. intros H. specialize (H [B] ltac:(is_listed)). arithmetic. Qed.

Goal EGALITARIAN g (3/4) [[1; 2]; [2; 1]] (of_A [1/2; 1/2]). Proof. holds. Qed.
Goal ~ EGALITARIAN g 1 [[1; 2]; [2; 1]] (of_A [1/2; 1/2]).
Proof. intros H. specialize (H [B; A] 2 ltac:(is_listed) ltac:(for_both; arithmetic)). arithmetic. Qed.

Goal NONWASTEFUL [[1; 0]] (of_A [1]). Proof. intros [[|[|]]|] j [<-|[]] ?; arithmetic. Qed.
Goal ~ NONWASTEFUL [[1; 0]] (of_A [0]). Proof. intros H. specialize (H B O ltac:(now left)). arithmetic. Qed.
Goal COMPLETE [[1; 0]] (of_A [0]). Proof. intros [[|[|]]|] j [<-|[]] ?; try arithmetic. left. lra. Qed.
Goal ~ COMPLETE [[1; 0]] (fun o _ => if o then 0 else 1).
Proof. intros H. apply (H None O); simpl; [auto | lra | left; lra]. Qed.

(** ** Ex post *)

Goal EFP g 1 [[1; 2]; [1; 0]] [B; A]. Proof. holds. Qed.
Goal ~ EFP g 1 (agreed [1; 2]) [A; B]. Proof. envies O 1%nat. arithmetic. Qed.
Goal EFP g (1/2) (agreed [1; 2]) [A; B]. Proof. holds. Qed.

Goal SEFP g (agreed [1; 1]) [B; A]. Proof. holds. Qed.
Goal ~ SEFP g [[1; 2]; [1; 0]] [B; A]. Proof. envies O 1%nat. arithmetic. Qed.

Goal BEFP g (agreed [1; 2]) [A; B]. Proof. holds. Qed.
Goal ~ BEFP g (agreed [1; 3]) [A; B]. Proof. envies O 1%nat. arithmetic. Qed.
Goal BEFP c (agreed [1; 2]) [A; B]. Proof. holds. Qed.
Goal ~ BEFP c (agreed [1; 3]) [A; B]. Proof. envies 1%nat O. arithmetic. Qed.

Ltac dominated_by b :=
  intros H; apply (H b); [is_listed|]; split; [for_both | exists O; split; [now left|]]; arithmetic.
Goal PEP g [[1; 2]; [2; 1]] [A; A]. Proof. holds. Qed.
Goal ~ PEP g [[1; 2]; [2; 1]] [A; B]. Proof. dominated_by [B; A]. Qed.
Goal PEP c [[1; 2]; [2; 1]] [A; B]. Proof. holds. Qed.
Goal ~ PEP c [[1; 2]; [2; 1]] [B; A]. Proof. dominated_by [A; B]. Qed.

Ltac taking_away gone := intros i k ? ? ?; exists gone; split; [auto | arithmetic].
Ltac no_one_item := match goal with H : exists _, _ |- _ => destruct H as ([|[|[|[|]]] [|]] & ? & H) end;
  try (simpl in *; lia); arithmetic.
Goal EF g 1 1 (agreed [2; 3; 1]) [A; B; B]. Proof. taking_away [1%nat]. Qed.
Goal ~ EF g 1 1 (agreed [1; 2; 2]) [A; B; B]. Proof. envies O 1%nat. no_one_item. Qed.
Goal EF g 1 (1/2) (agreed [1; 2; 2]) [A; B; B]. Proof. taking_away [1%nat]. Qed.
Goal EF g 2 1 (agreed [1; 2; 2]) [A; B; B]. Proof. taking_away [1%nat; 2%nat]. Qed.
Goal EF c 1 2 (agreed [1; 2; 2]) [A; B; B]. Proof. taking_away [1%nat]. Qed.
Goal ~ EF c 1 1 (agreed [1; 2; 2]) [A; B; B]. Proof. envies 1%nat O. no_one_item. Qed.

Goal EFX g 1 (agreed [2; 3; 0]) [A; B; B]. Proof. intros i k ? ? ? j ? ?. cases; arithmetic. Qed.
Goal ~ EFX g 1 (agreed [2; 3; 1]) [A; B; B].
Proof. envies O 1%nat. specialize (H 2%nat ltac:(arithmetic) ltac:(simpl; auto)). arithmetic. Qed.
Goal EFX c (3/2) (agreed [2; 3; 1]) [A; B; B]. Proof. intros i k ? ? ? j ? ?. cases; arithmetic. Qed.
Goal ~ EFX c 1 (agreed [2; 3; 1]) [A; B; B].
Proof. envies 1%nat O. specialize (H 2%nat ltac:(arithmetic) ltac:(simpl; auto)). arithmetic. Qed.

Ltac with_item j := right; exists j; split; [simpl; auto | split; [easy | arithmetic]].
Goal PROP1 g 1 (agreed [1; 2; 2]) [A; B; B]. Proof. for_both; [with_item 1%nat | left; arithmetic]. Qed.
Goal ~ PROP1 g 1 (agreed [1; 1; 1]) [B; B; B]. Proof. intros H. red in H. arithmetic. Qed.
Goal PROP1 c 1 (agreed [1; 2; 2]) [A; B; B]. Proof. for_both; [left; arithmetic | with_item 1%nat]. Qed.
Goal ~ PROP1 c 1 (agreed [1; 1; 1]) [B; B; B]. Proof. intros H. red in H. arithmetic. Qed.

Ltac by_split i b level :=
  intros H; specialize (H i b level ltac:(simpl; auto) ltac:(is_listed) ltac:(for_both; arithmetic)); arithmetic.
Goal MMS g (1/2) (agreed [1; 1; 2]) [A; B; B]. Proof. holds. Qed.
Goal ~ MMS g (2/3) (agreed [1; 1; 2]) [A; B; B]. Proof. by_split O [A; A; B] 2. Qed.
Goal MMS c (3/2) (agreed [1; 1; 2]) [A; B; B]. Proof. holds. Qed.
Goal ~ MMS c (4/3) (agreed [1; 1; 2]) [A; B; B]. Proof. by_split 1%nat [A; A; B] 2. Qed.
